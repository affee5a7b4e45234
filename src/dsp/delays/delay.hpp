#pragma once

#include <array>
#include <span>
#include <vector>

#include "dsp/glide.hpp"

namespace orchard::dsp {

struct DelaySettings {
  int frames;
  double feedback;
  double cross;  ///< the share of the feedback that changes sides
  double mix;
};

/// A stereo echo. It delays by whole frames, so repeats lose no treble, and reaches a new time by
/// a crossfade, so they do not change pitch.
class Delay {
 public:
  /// [control]
  explicit Delay(int max_frames) : line_(max_frames) {}

  /// [audio]
  void set(const DelaySettings& settings, int glide_frames) noexcept;

  /// [audio]
  void process(std::span<const float* const> in, std::span<float* const> out, int frames) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept;

 private:
  using Pair = std::array<float, 2>;

  [[nodiscard]] Pair tap(int frames) const noexcept;

  std::vector<Pair> line_;
  int head_ = 0;
  int ringing_frames_ = 0;  ///< until the whole line is silent
  int wanted_ = 1;
  int delay_ = 1;
  int old_delay_ = 1;
  int fade_frames_ = 0;
  Glide old_share_;
  Glide feedback_;
  Glide cross_;
  Glide mix_;
};

}  // namespace orchard::dsp
