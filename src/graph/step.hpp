#pragma once

#include "graph/schedule.hpp"

namespace orchard::graph {

/// One pass over a schedule.
struct Run {
  Schedule* schedule;
  Frame start;
  int frames;
  int period_frames;
  bool is_timed;
  std::span<const float* const> inputs;
  int input_offset;
  std::span<float* const> outputs;
  int output_offset;
  std::atomic<int>* lost_events;
};

/// Gathers a vertex's inputs and runs it, unless it has nothing to do. [audio]
void run_step(const Run& run, const Schedule::Step& step,
              Schedule::ThreadScratch& scratch) noexcept;

/// Writes the host's output. False if NaN or infinity had to be muted. [audio]
bool run_sinks(const Run& run) noexcept;

}  // namespace orchard::graph
