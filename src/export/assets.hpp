#pragma once

#include <filesystem>
#include <vector>

#include "plugin/runtime/bundle.hpp"

namespace orchard::plugin {

/// Finds every file that the plugin must carry, and fills in the description's paths.
///
/// `read` are the files that loading `input` read, and `extra` are files and folders that the maker
/// adds. Csound opens samples only as it plays, so the rest are found from the strings in the code.
/// They keep their places relative to each other, and an absolute path is rewritten. [control]
Result<Assets> collect_assets(const std::filesystem::path& input,
                              const std::vector<std::filesystem::path>& read,
                              const std::vector<std::filesystem::path>& extra,
                              Description& description);

}  // namespace orchard::plugin
