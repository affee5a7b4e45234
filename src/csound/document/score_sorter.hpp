#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::csound {

/// Turns a score, with its carries, ramps, macros and loops, into lines that a score port takes.
/// Files that it includes are looked for in `folder`. [control]
Result<std::vector<std::string>> sort_score(std::string_view score,
                                            const std::filesystem::path& folder);

}  // namespace orchard::csound
