#pragma once

#include <filesystem>
#include <string_view>

#include "core/strings.hpp"

// All are [control].
namespace orchard {

/// In any letter case. `extension` is in lower case, with its dot.
inline bool has_extension(const std::filesystem::path& path, std::string_view extension) {
  return to_lower(path.extension().string()) == extension;
}

inline bool is_patch(const std::filesystem::path& path) { return has_extension(path, ".orchard"); }

inline bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace orchard
