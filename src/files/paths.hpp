#pragma once

#include <filesystem>
#include <string_view>

#include "core/strings.hpp"

// All are [control].
namespace orchard {

/// Whether `path` has this extension, in any letter case. `extension` is lower case, with its dot.
inline bool has_extension(const std::filesystem::path& path, std::string_view extension) {
  return to_lower(path.extension().string()) == extension;
}

/// Turns backslashes into slashes, for a name that may have been written on Windows.
inline std::string with_slashes(std::string name) {
  std::ranges::replace(name, '\\', '/');
  return name;
}

/// Whether a lexically normal path names a file inside the folder that it is relative to.
inline bool stays_inside(const std::filesystem::path& name) {
  return name.has_filename() && !name.has_root_path() && *name.begin() != "..";
}

inline bool is_file(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

inline bool is_patch(const std::filesystem::path& path) { return has_extension(path, ".orchard"); }

inline bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace orchard
