#pragma once

#include <array>

namespace orchard::dsp {

/// Fits two one-pole low-passes to the absorption of ISO 9613-1, for air at 20 °C, 50 %
/// humidity and sea level. The fit is exact at the frequency that loses 6 dB.
class Air {
 public:
  /// [control]
  explicit Air(double sample_rate);

  /// The two poles for a distance, the slower first. Each is from 0, which passes everything, to
  /// less than 1. [any]
  [[nodiscard]] std::array<float, 2> poles(double metres) const noexcept;

  /// How long the slowest of these filters takes to fall by 100 dB. [any]
  [[nodiscard]] int tail_frames() const noexcept;

 private:
  struct Point {
    double metres = 0;
    std::array<float, 2> poles{};
  };

  std::array<Point, 48> points_;
};

}  // namespace orchard::dsp
