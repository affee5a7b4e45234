#pragma once

#include <cstdint>

namespace orchard::dsp {

/// A 64-bit linear congruential generator with Knuth's constants, of which only the top bits are
/// used. Unlike the standard distributions, it gives the same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed = 0) noexcept : state_(seed) {
    // The seed is mixed, or evenly spaced seeds would give evenly spaced streams.
    for (int round = 0; round < 4; ++round) {
      const std::uint64_t top = bits();
      state_ ^= top;
    }
  }

  /// [audio]
  std::uint32_t bits() noexcept {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return static_cast<std::uint32_t>(state_ >> 32U);
  }

  /// Uniform from -1 to 1. The values are multiples of 2^-31, so sums of them are exact. [audio]
  double bipolar() noexcept { return bits() * 0x1p-31 - 1; }

 private:
  std::uint64_t state_;
};

}  // namespace orchard::dsp
