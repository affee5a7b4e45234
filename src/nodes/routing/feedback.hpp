#pragma once

#include <memory>

#include "core/node.hpp"

namespace orchard {

/// A feedback node is two nodes with no wire between them, so a loop through it is no cycle.
/// What goes into `send` comes out of `receive` one period later. Blocks must be single periods.
struct Feedback {
  std::unique_ptr<Node> send;
  std::unique_ptr<Node> receive;
};

/// [control]
Feedback make_feedback(int channels, int period_frames, int event_capacity);

}  // namespace orchard
