#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "dsp/glide.hpp"
#include "dsp/random.hpp"

namespace orchard::dsp {

enum class LfoShape { sine, saw, square, triangle, random };

/// A slow wave from -1 to 1. It is not band-limited, so it never overshoots.
class Lfo {
 public:
  /// `frequency` is in cycles a frame. A new shape fades in. [audio]
  void set(LfoShape shape, double frequency, int glide_frames) noexcept {
    frequency_ = frequency;
    for (int i = 0; i < shape_count; ++i) {
      shares_[i].aim(static_cast<LfoShape>(i) == shape ? 1 : 0, glide_frames);
    }
  }

  /// [audio]
  double next() noexcept {
    double sum = 0;
    for (int i = 0; i < shape_count; ++i) {
      if (!shares_[i].is_zero()) sum += shares_[i].next() * wave(static_cast<LfoShape>(i));
    }
    phase_ += frequency_;
    if (phase_ >= 1) {
      phase_ -= 1;
      held_ = random_.bipolar();
    }
    return sum;
  }

 private:
  static constexpr int shape_count = 5;

  [[nodiscard]] double wave(LfoShape shape) const noexcept {
    switch (shape) {
      case LfoShape::sine:
        return std::sin(2 * std::numbers::pi * phase_);
      case LfoShape::saw:
        return 2 * phase_ - 1;
      case LfoShape::square:
        return phase_ < 0.5 ? 1 : -1;
      case LfoShape::triangle:
        return phase_ < 0.25 ? 4 * phase_ : std::abs(4 * phase_ - 3) - 1;
      case LfoShape::random:
        break;
    }
    return held_;
  }

  std::array<Glide, shape_count> shares_;
  double frequency_ = 0;
  double phase_ = 0;
  Random random_;
  double held_ = random_.bipolar();
};

}  // namespace orchard::dsp
