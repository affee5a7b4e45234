#pragma once

#include <filesystem>
#include <vector>

#include "language/panel.hpp"
#include "orchard/engine.hpp"
#include "plugin/runtime/description.hpp"

// All are [control].
namespace orchard::plugin {

/// A document's tags and widgets, or a patch's "plugin" object.
Result<csound::Panel> read_panel(const std::filesystem::path& input, bool allow_system);

/// Describes `input` as `engine` has loaded it with `values`. The caller fills in the paths.
/// `warnings` gains what the maker should know.
Result<Description> describe(const Engine& engine, const std::filesystem::path& input,
                             const csound::Panel& panel, const Values& values,
                             std::vector<Error>& warnings);

/// Describes a document as csLADSPA does, from its text alone. Gives nothing if it has no tags.
Result<std::optional<Description>> describe_tagged(const std::filesystem::path& path);

}  // namespace orchard::plugin
