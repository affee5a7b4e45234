#pragma once

#include "engine/assembler.hpp"

// How the map, the cues and the nodes that keep time join a patch. All are [control].
namespace orchard {

/// The types of the members `map` and `cues`, which take their options from the patch's own keys.
inline constexpr const char* map_type = " map";
inline constexpr const char* cues_type = " cues";

bool is_performer(std::string_view type);

/// Reads its options into `part`. Gives no node if the one in `order.before` can go on.
Result<std::unique_ptr<Node>> make_performer(const NodeFactory::Order& order,
                                             const graph::Format& format, Part& part);

/// A member that is a performer, and the patch that it is in.
struct Engagement {
  const PatchFile* file;
  std::string prefix;
  std::string name;
  bool is_new;
};

/// What is wrong, and the JSON strings that show where.
struct Mismatch {
  const PatchFile* file;
  std::vector<std::string> strings;
  Error error;
};

/// Finds the ports that performers name, links them, and makes each performer's material.
std::vector<Mismatch> bind_performers(const std::vector<Engagement>& engagements,
                                      double sample_rate, Assembled& assembled);

/// The patch with the edits of its first `cue` cues. Fails if those of any cue would.
Result<Patch> patch_at_cue(Patch patch, int cue);

/// Every node that going to a cue may have to make, in each form that it takes. [control]
std::vector<NodeSpec> nodes_under_cues(Patch patch);

}  // namespace orchard
