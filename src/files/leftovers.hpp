#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// A process that is killed cannot remove its temporary files. So their names say whose they are,
// and a later process clears them away. Both are [control].
namespace orchard {

/// `kind`, and then a mark of this process. A temporary name goes on from there.
std::string own_prefix(std::string_view kind);

/// Removes from `folder` what this user's processes named with `own_prefix(kind)`, if they are
/// known to have ended. Those of other computers are left alone, and on Windows all are.
void remove_leftovers(const std::filesystem::path& folder, std::string_view kind);

}  // namespace orchard
