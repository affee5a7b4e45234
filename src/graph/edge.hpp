#pragma once

#include "core/audio_buffer.hpp"
#include "graph/runner.hpp"

namespace orchard::graph {

/// Fits the host's blocks to the graph's periods. With no input it computes ahead, which costs no
/// latency. With input it waits for a period to fill, and the output is late by a constant amount.
class Edge : Pinned {
 public:
  /// [control]
  Edge(const Format& format, Runner& runner);

  /// Blocks must follow on from each other. [audio]
  void process(Frame start, std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames, std::span<const Event> events) noexcept;

 private:
  void begin(Frame start) noexcept;
  int hand_out(std::span<float* const> outputs, int offset, int frames) noexcept;
  void process_ahead(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames) noexcept;
  void process_late(std::span<const float* const> inputs, std::span<float* const> outputs,
                    int frames) noexcept;

  Runner& runner_;
  const int period_;
  const int run_frames_;
  const int latency_;
  bool has_begun_ = false;
  AudioBuffer input_;
  int input_frames_ = 0;
  AudioBuffer output_;
  int output_first_ = 0;  // what lies between these has been computed and not yet heard
  int output_last_ = 0;
};

}  // namespace orchard::graph
