#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace orchard::dsp {

/// How long a parameter takes to reach a new value, so that the change does not click.
inline constexpr double glide_seconds = 0.005;

/// The nearest whole number of frames. [any]
inline int to_frames(double seconds, double sample_rate) noexcept {
  return static_cast<int>(std::lround(seconds * sample_rate));
}

/// A linear ramp to a target. The value follows from a count of frames, so it is the same however
/// those frames are grouped, and it arrives exactly.
class Glide {
 public:
  /// Starts a ramp from the present value, or jumps to `target` if `frames` is 0. [audio]
  void move(double target, int frames) noexcept {
    step_ = frames > 0 ? (target - value()) / frames : 0;
    target_ = target;
    left_ = frames;
  }

  /// Calls `move`, unless `target` is already the target. [audio]
  void aim(double target, int frames) noexcept {
    if (target != target_) move(target, frames);
  }

  /// The value, `ahead` frames from now. [audio]
  [[nodiscard]] double value(int ahead = 0) const noexcept {
    return ahead < left_ ? target_ - step_ * (left_ - ahead) : target_;
  }

  /// This frame's value; steps to the next frame. [audio]
  double next() noexcept { return left_ > 0 ? target_ - step_ * left_-- : target_; }

  /// [audio]
  void skip(int frames) noexcept { left_ = std::max(left_ - frames, 0); }

  [[nodiscard]] double target() const noexcept { return target_; }
  [[nodiscard]] int frames_left() const noexcept { return left_; }
  [[nodiscard]] bool is_moving() const noexcept { return left_ > 0; }
  [[nodiscard]] bool is_zero() const noexcept { return left_ == 0 && target_ == 0; }

 private:
  double target_ = 0;
  double step_ = 0;
  int left_ = 0;
};

/// `out = in * gain`. The gain is a copy, so that every channel can start from it. [audio]
inline void scale(std::span<const float> in, Glide gain, std::span<float> out) noexcept {
  std::size_t i = 0;
  for (; i < in.size() && gain.is_moving(); ++i) out[i] = in[i] * static_cast<float>(gain.next());
  const auto steady = static_cast<float>(gain.target());
  for (; i < in.size(); ++i) out[i] = in[i] * steady;
}

/// `out += in * gain`. [audio]
inline void add_scaled(std::span<const float> in, Glide gain, std::span<float> out) noexcept {
  std::size_t i = 0;
  for (; i < in.size() && gain.is_moving(); ++i) out[i] += in[i] * static_cast<float>(gain.next());
  const auto steady = static_cast<float>(gain.target());
  for (; i < in.size(); ++i) out[i] += in[i] * steady;
}

}  // namespace orchard::dsp
