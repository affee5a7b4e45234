#pragma once

#include <cstdint>
#include <vector>

namespace orchard::dsp {

/// A delay that changes at whatever speed gives a wanted pitch. It starts empty, so a rising pitch
/// soon needs sound that has not been made yet. It then crossfades back to the stretch of the
/// recent past that matches best, and likewise forwards once the line is full.
class DopplerDelay {
 public:
  /// The pitch is set once for each step of this many frames.
  static constexpr int step_frames = 32;

  /// [control]
  explicit DopplerDelay(double sample_rate);

  /// Forgets the past, and returns to no delay. [audio]
  void reset() noexcept;

  /// Begins a step whose frequencies are multiplied by `ratio`, from 0.5 to 2. [audio]
  void begin_step(double ratio) noexcept;

  /// The step's next `frames` frames, which start `offset` into it. `out` must have room for
  /// `step_frames` whatever `frames` is. [audio]
  void process(const float* in, float* out, int offset, int frames) noexcept;

  /// The longest that the sound in the delay line can last, whatever the pitch does. [audio]
  [[nodiscard]] int tail_frames() const noexcept;

 private:
  struct Tap {
    double delay = 0;  ///< in frames, at the start of the step
    double slope = 0;
  };

  void splice(int least_jump) noexcept;
  void read(const Tap& tap, float* out, int offset, int frames) const noexcept;

  int length_;
  std::vector<float> line_;  ///< its first step is repeated at the end, so that no load wraps
  int fade_frames_;
  int search_frames_;
  int stride_;
  std::vector<float> stretch_;
  std::vector<float> scores_;

  std::int64_t written_ = 0;
  Tap tap_;
  Tap old_tap_;
  int fade_left_ = 0;
};

}  // namespace orchard::dsp
