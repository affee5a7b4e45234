#pragma once

#include <algorithm>
#include <array>

#include "core/node.hpp"

namespace orchard {

/// Passes audio on unchanged. It stands for the input or the output of a patch inside another.
class ThroughNode final : public Node {
 public:
  explicit ThroughNode(int channels)
      : ports_{{{"in", PortType::audio, Direction::input, channels},
                {"out", PortType::audio, Direction::output, channels}}} {}

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  [[nodiscard]] bool is_idle() const noexcept override { return true; }

  void process(const Block& block) noexcept override {
    for (std::size_t channel = 0; channel < block.outputs.size(); ++channel) {
      std::copy_n(block.inputs[channel], block.frames, block.outputs[channel]);
    }
  }

 private:
  std::array<Port, 2> ports_;
};

}  // namespace orchard
