#pragma once

#include "core/audio_buffer.hpp"
#include "graph/runner.hpp"

namespace orchard::graph {

/// Adapts the host's blocks, of any size, to the graph's whole control periods. With no audio input
/// it computes ahead, which costs no latency. With input it may have to wait for a period to fill,
/// which delays the output by a constant amount.
class BlockAdapter : Pinned {
 public:
  /// [control]
  BlockAdapter(const Format& format, Runner& runner);

  /// Each block must start at the frame where the last one ended. [audio]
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
  int output_first_ = 0;  // the frames from here to `output_last_` await the host
  int output_last_ = 0;
};

}  // namespace orchard::graph
