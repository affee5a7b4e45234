// The node types that only pass audio on: feedback, and a patch's edges.
#include "core/errors.hpp"
#include "engine/node_factory.hpp"
#include "nodes/routing/feedback.hpp"
#include "nodes/routing/through.hpp"

namespace orchard {
namespace {

using Role = graph::Vertex::Role;

Result<int> routed_channels(NodeBuilder& builder) { return builder.integer("channels", 2, 0, 256); }

Result<void> build_feedback(NodeBuilder& builder) {
  auto channels = routed_channels(builder);
  ORCHARD_TRY(channels);
  Feedback ends =
      make_feedback(*channels, builder.period_frames, builder.format.settings.event_capacity);
  builder.add(std::move(ends.send)).closes_loop = true;
  builder.add(std::move(ends.receive));
  return {};
}

template <Role role>
Result<void> build_edge(NodeBuilder& builder) {
  auto channels = routed_channels(builder);
  ORCHARD_TRY(channels);
  const Direction direction = role == Role::source ? Direction::output : Direction::input;
  builder.add(role == Role::inner ? std::make_unique<ThroughNode>(*channels)
                                  : graph::make_host_port_node(direction, *channels),
              role);
  return {};
}

}  // namespace

const NodeType& types::feedback() {
  static const NodeType type{{"feedback", "Allows a loop of wires."}, build_feedback};
  return type;
}

const NodeType& types::host_input() {
  static const NodeType type{{"input"}, build_edge<Role::source>};
  return type;
}

const NodeType& types::host_output() {
  static const NodeType type{{"output"}, build_edge<Role::sink>};
  return type;
}

const NodeType& types::inner_edge() {
  static const NodeType type{{"edge"}, build_edge<Role::inner>};
  return type;
}

}  // namespace orchard
