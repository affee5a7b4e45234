#pragma once

#include <memory>
#include <span>
#include <vector>

#include "graph/schedule.hpp"

namespace orchard::graph {

/// The vertices and wires of the latest edit, without those that are fading out. It has no cycle.
struct ActiveGraph {
  std::vector<std::shared_ptr<Vertex>> vertices;
  std::vector<int> input_latencies;  ///< for each vertex, the latency of its inputs in frames
  std::vector<std::shared_ptr<Wire>> wires;
  int latency_frames = 0;
};

/// Builds a schedule: sorts the vertices, groups them into tasks and stages, and assigns buffers.
/// [control]
std::unique_ptr<Schedule> plan(const ActiveGraph& active,
                               std::span<const std::shared_ptr<FadingOut>> fading_out,
                               const Format& format);

}  // namespace orchard::graph
