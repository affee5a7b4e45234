#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// A process that is killed cannot remove its temporary files. So their names identify the process,
// and a later process removes them. Both functions are [control].
namespace orchard {

/// The start of a temporary file's name: `kind`, and then what identifies this process.
std::string own_prefix(std::string_view kind);

/// Removes from `folder` the files that this user's processes named with `own_prefix(kind)`, if
/// those processes are known to have ended. It leaves other computers' files, and on Windows all.
void remove_leftovers(const std::filesystem::path& folder, std::string_view kind);

}  // namespace orchard
