// The node type of a native device.
#include "core/errors.hpp"
#include "engine/node_factory.hpp"
#include "nodes/device_node.hpp"

namespace orchard {

NodeType types::device(DeviceType type) {
  auto build = [make = std::move(type.make)](NodeBuilder& builder) -> Result<void> {
    auto made = make(builder);
    ORCHARD_TRY(made);
    auto node = DeviceNode::create(std::move(*made), builder.period_frames);
    ORCHARD_TRY(node);
    builder.add(std::move(*node));
    return {};
  };
  return {std::move(type.description), std::move(build), NodeType::Origin::device};
}

}  // namespace orchard
