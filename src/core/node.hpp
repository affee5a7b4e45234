#pragma once

#include <span>
#include <vector>

#include "core/event_buffer.hpp"
#include "core/pinned.hpp"
#include "orchard/error.hpp"
#include "orchard/port.hpp"

namespace orchard {

/// One stretch of work for a node. A port's id is its place in `Node::ports`.
struct Block {
  Frame start;
  int frames;
  std::span<const float* const> inputs;  ///< the channels of every audio input, in port order
  std::span<float* const> outputs;       ///< likewise; the node writes every frame of each
  std::span<const Event> events;         ///< in frame order, all inside the block
  EventBuffer& sent;                     ///< for events from the node's outputs
};

/// The control thread makes and destroys a node. In between, `process` may run at the same time
/// as any other member.
class Node : Pinned {
 public:
  virtual ~Node() = default;

  /// Fixed for the node's life. [any]
  [[nodiscard]] virtual std::span<const Port> ports() const noexcept = 0;

  /// How far the outputs lag the inputs. Fixed for the node's life. [any]
  [[nodiscard]] virtual int latency_frames() const noexcept { return 0; }

  /// [audio]
  virtual void process(const Block& block) noexcept = 0;

  /// Does the slow work that `process` has left, and adds what there is to report. [control]
  virtual void service(std::vector<Message>& /*messages*/) {}
};

}  // namespace orchard
