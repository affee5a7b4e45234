// The node type of a patch's map, from MIDI controllers to ports.
#include "nodes/sequencing/controller_map.hpp"

#include "engine/event_node_binder.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

Result<void> build_map(NodeBuilder& builder) {
  return build_event_node(
      builder, parse_map(builder.option("map")),
      [](const nodes::Timing& timing) { return std::make_unique<nodes::ControllerMap>(timing); });
}

std::shared_ptr<const void> bind_map(EventNodeBinder& binder) {
  using Kind = nodes::Source::Kind;
  binder.where = "the map";
  auto bindings = std::make_shared<nodes::ControllerMap::Bindings>();
  const auto entries = binder.content<std::vector<nodes::MapEntry>>();
  for (const nodes::MapEntry& entry : *entries) {
    const graph::Endpoint end = binder.find(entry.port);
    if (end.vertex == nullptr) continue;
    const nodes::Scaling scaling = entry.scaling(end.about());
    if (end.about().type != PortType::control && end.about().type != PortType::trigger) {
      binder.refuse(entry.port, {"'" + entry.port + "' is neither a control nor a trigger"});
    } else if (entry.curve == Curve::exponential && !scaling.is_exponential) {
      binder.refuse(entry.port, {"the exponential curve for '" + entry.port + "' cannot reach 0",
                                 {},
                                 0,
                                 R"(give it a "min" and a "max" of the same sign)"});
    } else if (entry.source.kind != Kind::osc) {
      // The OSC server plays its own entries, so they are only checked here.
      bindings->push_back({entry, binder.link(end), scaling, binder.node_of(end), end.port});
      if (entry.source.kind == Kind::learn && binder.is_in_outermost_patch())
        binder.assembly.learner = {EventNodeBinder::message_port(end), entry.port};
    }
  }
  return bindings;
}

}  // namespace

const NodeType& types::controller_map() {
  static const NodeType type{.description = {"map"}, .build = build_map, .bind = bind_map};
  return type;
}

}  // namespace orchard
