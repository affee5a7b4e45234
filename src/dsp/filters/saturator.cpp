#include "dsp/filters/saturator.hpp"

#include <cmath>
#include <numbers>

namespace orchard::dsp {
namespace {

using Taps = std::array<float, Saturator::shaped_taps>;

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < 30; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

/// A Kaiser-windowed sinc that cuts at half the outer sample rate.
Taps low_pass(int length, double gain) {
  constexpr double beta = 8;
  const double middle = (length - 1) / 2.;
  Taps taps{};
  double sum = 0;
  for (int i = 0; i < length; ++i) {
    const double angle = std::numbers::pi * (i - middle) / Saturator::factor;
    const double window = bessel_i0(beta * std::sqrt(1 - std::pow(i / middle - 1, 2)));
    sum += taps[i] = static_cast<float>(window * (angle == 0 ? 1 : std::sin(angle) / angle));
  }
  for (float& tap : taps) tap = static_cast<float>(tap * gain / sum);
  return taps;
}

}  // namespace

// Taking the mean delays by half an oversampled frame. One of the two filters has an even length,
// which makes the total latency a whole number of frames.
struct Saturator::Kernels {
  Taps up = low_pass(factor * latency_frames, factor);
  Taps down = low_pass(factor * latency_frames + 1, 1);
};

const Saturator::Kernels& Saturator::kernels() {
  static const Kernels shared;
  return shared;
}

Saturator::Saturator() : kernels_(&kernels()) {}

void Saturator::process(std::span<const float> in, Glide drive, Glide wet, Glide dry,
                        std::span<float> out) noexcept {
  for (std::size_t i = 0; i < in.size(); ++i) {
    ringing_frames_ = in[i] != 0 ? 2 * input_taps + 2 : std::max(ringing_frames_ - 1, 0);
    newest_ = (newest_ == 0 ? input_taps : newest_) - 1;
    float* const input = &input_[newest_];
    float* const shaped = &shaped_[factor * newest_];
    input[0] = input[input_taps] = in[i];

    std::array<float, factor> inner{};
    for (int tap = 0; tap < latency_frames; ++tap) {
      for (int k = 0; k < factor; ++k) inner[k] += kernels_->up[factor * tap + k] * input[tap];
    }
    const double gain = drive.next();
    for (int k = 0; k < factor; ++k) {
      // The curve's integral is `root`; this form of its difference quotient never divides by 0.
      const double x = gain * inner[k];
      const double root = std::sqrt(1 + x * x);
      const int age = factor - 1 - k;
      shaped[age] = shaped[age + shaped_taps] =
          static_cast<float>((x + last_) / (root + last_root_));
      last_ = x;
      last_root_ = root;
    }
    // The filter starts at the first of this frame's inner samples.
    const float* const window = shaped + factor - 1;
    std::array<float, factor> sums{};
    for (int tap = 0; tap < shaped_taps; tap += factor) {
      for (int k = 0; k < factor; ++k) sums[k] += kernels_->down[tap + k] * window[tap + k];
    }
    out[i] = static_cast<float>(wet.next() * (sums[0] + sums[1] + sums[2] + sums[3]) +
                                dry.next() * input[latency_frames]);
  }
}

}  // namespace orchard::dsp
