#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "dsp/glide.hpp"
#include "dsp/random.hpp"

namespace orchard::dsp {

/// One channel of white and pink noise of equal power. Pink is the Voss-McCartney sum of random
/// values, each held twice as long as the last.
class Noise {
 public:
  explicit Noise(std::uint64_t seed) noexcept : random_(seed) {
    for (double& row : rows_) sum_ += row = random_.bipolar();
  }

  /// Writes the sum of the two colours at the given gains. [audio]
  void process(Glide white, Glide pink, std::span<float> out) noexcept {
    for (float& sample : out) {
      double& row = rows_[std::countr_zero(++count_ | (1U << (row_count - 1)))];
      sum_ -= row;
      sum_ += row = random_.bipolar();
      const double fresh = random_.bipolar();
      // Sixteen independent terms have four times the amplitude of one.
      sample = static_cast<float>(white.next() * fresh + pink.next() * (sum_ + fresh) / 4);
    }
  }

 private:
  static constexpr unsigned row_count = 15;

  Random random_;
  std::array<double, row_count> rows_{};
  double sum_ = 0;
  unsigned count_ = 0;
};

}  // namespace orchard::dsp
