#pragma once

#include <set>

#include "engine/assembly.hpp"
#include "engine/node_factory.hpp"
#include "graph/graph.hpp"

namespace orchard {

namespace nodes {
class EventNode;
}

/// A patch to be assembled, and how it relates to the one that is playing.
struct AssemblyPlan {
  PatchFile top;

  /// Set for a load: nodes whose files have changed are made again, and if that breaks a node that
  /// worked, the whole plan fails.
  bool rereads = false;

  /// The patch is only the node `main`; its channels and wires are to follow from that.
  bool wraps_document = false;

  /// Names that stand for new nodes, even if the last patch had the same.
  std::set<std::string, std::less<>> fresh = {};

  /// Connections that a later command made into a node that is new in this plan. They fade in, as
  /// they would have if that node had been in the graph already.
  std::set<Connection> late_connections = {};

  /// The edits of this many cues are made, though the patch does not hold them.
  int cue = 0;

  /// The plan only goes to another cue, so its files come from the cache and not from the disk.
  bool follows_cue = false;
};

/// An assembly, with what the editor must do to bring it into play.
struct Assembled {
  Assembly assembly;
  graph::Topology topology;

  /// New values for the ports of nodes that stay.
  std::vector<std::pair<graph::Endpoint, Value>> changed_values;

  /// New material for the event nodes that stay.
  std::vector<std::pair<nodes::EventNode*, std::shared_ptr<const void>>> revisions;
};

/// The sample rate of a patch whose host has not chosen one.
inline constexpr double default_sample_rate = 48000;

/// Fixes the rate, the period and the channels from `patch`, unless they are fixed already.
/// [control]
void settle_format(graph::Format& format, const Patch& patch);

/// Builds the nodes that `old` lacks and shares the others, touching nothing that plays. `files`
/// gains every path that the result depends on, even on failure. [control]
Result<Assembled> assemble(AssemblyPlan& plan, const Assembly& old, NodeFactory& factory,
                           graph::Format& format, std::vector<std::filesystem::path>& files);

}  // namespace orchard
