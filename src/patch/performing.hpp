#pragma once

#include <string>
#include <vector>

#include "patch/command.hpp"
#include "patch/map_spec.hpp"
#include "patch/music.hpp"

// Reads the parts of a patch that docs/sequencing.md describes. All are [control].
namespace orchard {

/// Reads a patch's "map".
Result<std::vector<nodes::MapEntry>> parse_map(const Json& map);

/// The keys that name this source in an entry of the map: its kind, and then "channel".
Json entry_for(const nodes::Source& source);

/// Adds an entry to the patch's map, in the place of any for the same source.
Result<void> learn(Patch& patch, const action::Learn& command);

/// Removes the map's entries for a node's ports.
void unmap(Patch& patch, std::string_view node);

struct Cue {
  std::string name;
  std::vector<Action> actions;  ///< with the cue's fade in their ramps
};

/// Reads a patch's "cues".
Result<std::vector<Cue>> parse_cues(const Json& list);

/// Whether any cue changes nodes or wires.
bool has_edits(const std::vector<Cue>& cues);

/// The patch with the edits of its first `cue` cues. Fails if the edits of any cue would.
Result<Patch> patch_at_cue(Patch patch, int cue);

/// Every node that going to a cue may have to make, in each form that it takes.
std::vector<NodeSpec> nodes_under_cues(Patch patch);

// These read a node's options.
Result<nodes::Pattern> parse_pattern(const Json& options);
Result<nodes::Song> parse_tracker(const Json& options);
Result<std::vector<nodes::Track>> parse_notation(const Json& options);

}  // namespace orchard
