#pragma once

#include <filesystem>
#include <vector>

#include "orchard/engine.hpp"
#include "plugin/description.hpp"

// Both are [control].
namespace orchard::plugin {

/// Of what `engine` has loaded from `input` with `values`. The paths are left to the caller.
/// `warnings` gains what the maker should know.
Result<Description> describe(const Engine& engine, const std::filesystem::path& input,
                             const Values& values, std::vector<Error>& warnings);

/// As csLADSPA would see a document, from its text alone. Gives nothing if it has no tags.
Result<std::optional<Description>> describe_tagged(const std::filesystem::path& path);

}  // namespace orchard::plugin
