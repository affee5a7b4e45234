#pragma once

#include <array>
#include <string>
#include <vector>

#include "patch/command.hpp"
#include "patch/map_spec.hpp"
#include "patch/music.hpp"

// Reads the parts of a patch that docs/sequencing.md describes. All are [control].
namespace orchard {

/// From the JSON text of a patch's "map".
Result<std::vector<nodes::MapEntry>> parse_map(const std::string& json);

/// An entry with only this source, as JSON text.
std::string format_source(const nodes::Source& source);

/// Carries out a `learn` command, given its keys as JSON text and its port, if it names one.
Result<void> learn(Patch& patch, const std::string& keys, const std::string& port);

/// Removes the map's entries for a node's ports.
void unmap(Patch& patch, std::string_view node);

struct Cue {
  std::string name;
  std::vector<Action> actions;  ///< with the cue's fade in their ramps
};

/// From the JSON text of a patch's "cues".
Result<std::vector<Cue>> parse_cues(const std::string& json);

/// Whether any changes nodes or wires.
bool has_edits(const std::vector<Cue>& cues);

// The options that each type of node reads.
inline constexpr std::array pattern_keys{"instr", "channel", "to",   "rhythm",
                                         "step",  "fields",  "seed", "quantize"};
inline constexpr std::array tracker_keys{"tempo", "rows-per-beat", "beats-per-bar", "tracks",
                                         "order", "sequences",     "macros",        "tables"};
inline constexpr std::array notation_keys{"tracks"};

Result<nodes::Pattern> parse_pattern(const Extras& options);
Result<nodes::Song> parse_tracker(const Extras& options);
Result<std::vector<nodes::Track>> parse_notation(const Extras& options);

}  // namespace orchard
