#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "dsp/random.hpp"

namespace orchard::dsp {

struct NoiseBounds {
  static constexpr double max_beta = 0.9999;
  static constexpr double max_limit = 2;

  double beta = 0.9;
  double limit = 0.7;
  bool reflects = true;
  double speed = 1;  ///< new values a frame, up to 1
};

/// `y = beta * y + sqrt(1 - beta^2) * x`, with `x` uniform from -0.5 to 0.5, and `y` clamped at a
/// limit or reflected from it. Straight lines join values that are more than a frame apart.
class BoundedNoise {
 public:
  explicit BoundedNoise(std::uint64_t seed = 0) noexcept : random_(seed) {}

  /// [audio]
  double next(const NoiseBounds& bounds) noexcept {
    phase_ += bounds.speed;
    if (phase_ > 1) {
      phase_ -= 1;
      from_ = to_;
      to_ = bounds.beta * to_ + std::sqrt(1 - bounds.beta * bounds.beta) * random_.bipolar() / 2;
      if (std::abs(to_) > bounds.limit) to_ = bring_back(to_, bounds);
    }
    // The limit may have come down since those values were drawn.
    return std::clamp(from_ + (to_ - from_) * phase_, -bounds.limit, bounds.limit);
  }

 private:
  static double bring_back(double value, const NoiseBounds& bounds) noexcept {
    const double limit = bounds.limit;
    if (!bounds.reflects || limit == 0) return std::copysign(limit, value);
    // A step may be long enough to bounce several times.
    return limit - std::abs(std::remainder(value - limit, 4 * limit));
  }

  Random random_;
  double phase_ = 1;
  double from_ = 0;
  double to_ = 0;
};

}  // namespace orchard::dsp
