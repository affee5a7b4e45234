#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "language/source.hpp"

namespace orchard::csound {

inline constexpr const char* zero_dbfs_hint =
    "0dbfs starts with a zero, not the letter O, and is in lower case";

/// What is left of `<CsOptions>` once devices, files and displays are taken out.
struct Options {
  std::vector<std::string> flags;  ///< each with its value, ready for `csoundSetOption`
  std::vector<std::filesystem::path> include_folders;
  std::vector<std::filesystem::path> plugins;  ///< libraries, or folders of them
  std::vector<Error> warnings;
  bool ends_with_midi = false;
};

/// Relative paths in `text` start from `folder`. [control]
Result<Options> parse_options(std::string_view text, const Place& start,
                              const std::filesystem::path& folder, bool allow_system);

}  // namespace orchard::csound
