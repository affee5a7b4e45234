#pragma once

#include <map>
#include <set>

#include "core/errors.hpp"
#include "engine/assembler.hpp"
#include "nodes/sequencing/event_node.hpp"

// How the map, the cues and the sequencers join a patch. Their options name other nodes' ports, so
// they are bound only after every node has been made. Everything here is [control].
namespace orchard {

/// An event node that waits to be bound, and the patch that it is in.
struct UnboundNode {
  const PatchFile* file;
  std::string prefix;  ///< the start of the node paths in that patch
  std::string name;
  bool is_new;
};

/// What is wrong with an address, and the JSON string that shows where it is written.
struct BindingFault {
  const PatchFile* file;
  std::string written;
  Error error;
};

/// Calls each node's `NodeType::bind`, and arranges for the node to get the material.
std::vector<BindingFault> bind_event_nodes(const std::vector<UnboundNode>& unbound,
                                           double sample_rate, Assembled& assembled);

/// What a node type's `bind` works with.
class EventNodeBinder {
 public:
  /// The nodes that lead a clock, by the prefix of their patch.
  using Clocks = std::multimap<std::string, graph::Vertex*>;

  EventNodeBinder(const UnboundNode& unbound, double rate, const Clocks& clocks,
                  Assembled& assembled, std::vector<BindingFault>& faults);

  /// The node's parsed options, as `build_event_node` stored them.
  template <typename Content>
  [[nodiscard]] std::shared_ptr<const Content> content() const {
    return std::static_pointer_cast<const Content>(built.content);
  }

  [[nodiscard]] bool is_in_outermost_patch() const { return unbound_.prefix.empty(); }

  /// The input at `address`. It has no vertex if the address is wrong, which is then noted, or if
  /// its node is not there for now.
  graph::Endpoint find(const std::string& address);

  /// Notes a fault at the place where `written` stands in the patch.
  void refuse(const std::string& written, Error error);

  /// Lets this node send events to `end`.
  nodes::Destination link(const graph::Endpoint& end);

  /// The port that an event for `end` is addressed to.
  static PortId message_port(const graph::Endpoint& end) { return ~end.vertex->ids[end.port]; }

  /// The node at `end`, by a pointer that keeps it alive.
  [[nodiscard]] std::shared_ptr<const Node> node_of(const graph::Endpoint& end) const;

  /// The vertices at the other end of the wires on one of this node's ports.
  [[nodiscard]] std::vector<const void*> wired_to(std::string_view port) const;

  /// Wires `clock` to the first transport of its own patch, or else of the nearest one around it.
  void follow_nearest_clock();

  const double sample_rate;
  Assembly& assembly;
  const BuiltNode& built;
  graph::Vertex& vertex;

  /// The place that a fault's message names, such as "the map".
  std::string where;

 private:
  [[nodiscard]] bool is_added_by_cue(const std::string& node) const;

  const UnboundNode& unbound_;
  const Clocks& clocks_;
  std::vector<graph::Link>& links_;
  std::vector<BindingFault>& faults_;
  std::set<PortId> linked_;
};

/// Does the `build` of an event node's type, given its parsed options. An edit keeps the node that
/// is playing, so that it does not lose its position; `make` is called only for a new node.
template <typename Content, typename Make>
Result<void> build_event_node(NodeBuilder& builder, Result<Content> content, Make make) {
  ORCHARD_TRY(content);
  builder.built.content = std::make_shared<const Content>(std::move(*content));
  const BuiltNode* predecessor = builder.request.predecessor;
  if (predecessor != nullptr && !predecessor->vertices.empty()) {
    builder.built.vertices = predecessor->vertices;
  } else {
    builder.add(make(nodes::Timing{builder.sample_rate, builder.period_frames}));
  }
  return {};
}

}  // namespace orchard
