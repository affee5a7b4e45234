#pragma once

#include <memory>
#include <span>
#include <vector>

#include "graph/schedule.hpp"

namespace orchard::graph {

/// The part of a graph that is there to stay. It has no cycle.
struct Standing {
  std::vector<std::shared_ptr<Vertex>> vertices;
  std::vector<int> arrivals;  ///< for each vertex, how late its inputs are
  std::vector<std::shared_ptr<Wire>> wires;
  int latency_frames = 0;
};

/// Orders the work, cuts it into tasks and gives out buffers. [control]
std::unique_ptr<Schedule> plan(const Standing& standing,
                               std::span<const std::shared_ptr<Leaving>> leaving,
                               const Format& format);

}  // namespace orchard::graph
