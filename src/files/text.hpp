#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "core/limits.hpp"
#include "orchard/error.hpp"

// Every text file that Orchard reads is decoded here. All are [control].
namespace orchard {

/// Reads a whole file. A file of more than `max_bytes` is refused.
Result<std::string> read_bytes(const std::filesystem::path& path,
                               std::size_t max_bytes = max_file_bytes);

/// UTF-8 with LF line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
/// Binary data is refused.
Result<std::string> decode_text(std::string_view bytes);

Result<std::string> read_text(const std::filesystem::path& path,
                              std::size_t max_bytes = max_file_bytes);

/// Skips white space, and fails on any other character outside the alphabet.
Result<std::string> decode_base64(std::string_view text);

}  // namespace orchard
