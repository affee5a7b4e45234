#pragma once

#include <set>

#include "engine/assembly.hpp"
#include "graph/graph.hpp"

namespace orchard {

namespace nodes {
class EventNode;
}

/// A patch to be made, and how it stands to the last one.
struct Plan {
  PatchFile top;

  /// For a load: nodes whose files have changed are made again, and one that would break by it
  /// fails the whole plan.
  bool rereads = false;

  /// The patch is only the node `main`; its channels and wires are to follow from that.
  bool wraps_document = false;

  /// Names that stand for new nodes, even if the last patch had the same.
  std::set<std::string, std::less<>> fresh = {};

  /// The edits of this many cues are made, though the patch does not hold them.
  int cue = 0;

  /// It only goes to another cue, and so reads no document or patch.
  bool follows_cue = false;
};

struct Assembled {
  Assembly assembly;
  graph::Topology topology;

  /// Where a node that stays is to have another value.
  std::vector<std::pair<graph::Endpoint, Value>> changed_values;

  /// New material for the performers that stay.
  std::vector<std::pair<nodes::EventNode*, std::shared_ptr<const void>>> revisions;
};

/// Makes what `old` lacks and shares the rest, touching nothing that plays. `files` gains every
/// path that the result depends on, even on failure. [control]
Result<Assembled> assemble(Plan& plan, const Assembly& old, NodeFactory& factory,
                           graph::Format& format, std::vector<std::filesystem::path>& files);

}  // namespace orchard
