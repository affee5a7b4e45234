#pragma once

#include <array>
#include <span>

#include "dsp/glide.hpp"

namespace orchard::dsp {

/// Shapes one channel by the curve `x / sqrt(1 + x^2)`. To reduce aliasing, it oversamples four
/// times and takes the curve's mean between each sample and the next.
class Saturator {
 public:
  static constexpr int latency_frames = 24;
  static constexpr int factor = 4;
  static constexpr int input_taps = latency_frames + 1;
  static constexpr int shaped_taps = factor * input_taps;

  /// [control]
  Saturator();

  /// `drive` scales the curve's input, `wet` its output, and `dry` the delayed input. [audio]
  void process(std::span<const float> in, Glide drive, Glide wet, Glide dry,
               std::span<float> out) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return ringing_frames_ == 0; }

 private:
  struct Kernels;
  static const Kernels& kernels();

  const Kernels* kernels_;
  // Each ring is stored twice over, so that its window is in one piece, newest first.
  std::array<float, std::size_t{2} * input_taps> input_{};
  std::array<float, std::size_t{2} * shaped_taps> shaped_{};
  int newest_ = 0;
  int ringing_frames_ = 0;
  double last_ = 0;
  double last_root_ = 1;
};

}  // namespace orchard::dsp
