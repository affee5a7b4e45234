#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "playback/engine_adapter.hpp"

namespace orchard::test {

/// An engine whose every sample can be foretold. Channel `c` of its frame `n` is
/// `(c + 1) * (n + 1)`, delayed by its latency, plus the first input channel, delayed likewise.
class FakeEngine final : public EngineAdapter {
 public:
  static constexpr double endless = std::numeric_limits<double>::infinity();

  [[nodiscard]] Result<Format> format() const override { return own_format; }

  [[nodiscard]] Result<Status> status(bool with_seconds_left) const override {
    ++status_calls;
    Status found{true, {}, with_seconds_left ? seconds_left : std::nullopt};
    if (sound_frames && now >= *sound_frames + own_format.latency_frames) {
      found.is_playing = false;
      found.finished_frame = *sound_frames + own_format.latency_frames;
    }
    return found;
  }

  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept override {
    for (int i = 0; i < frames; ++i, ++now) {
      heard_input.push_back(inputs.empty() ? 0 : inputs[0][i]);
      const Frame frame = now - own_format.latency_frames;
      for (int channel = 0; channel < std::ssize(outputs); ++channel) {
        outputs[channel][i] =
            frame < 0 ? 0 : static_cast<float>((channel + 1) * (frame + 1)) + heard_input[frame];
      }
    }
  }

  void end_external_notes(std::span<float* const> scratch, int frames) noexcept override {
    ++note_endings;
    for (float* channel : scratch) std::fill_n(channel, frames, -1.F);
  }

  Format own_format{.sample_rate = 100, .period_frames = 4, .output_channels = 1};
  std::optional<Frame> sound_frames;  ///< where the sound finishes, if it ever does
  std::optional<double> seconds_left;

  Frame now = 0;
  std::vector<float> heard_input;
  int note_endings = 0;
  mutable int status_calls = 0;
};

}  // namespace orchard::test
