#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orchard::dsp {

/// The TX81Z's output stage: a first-order high-pass at 20 Hz and a low-pass at 9.6 kHz.
class FmConverter {
 public:
  /// [any]
  explicit FmConverter(double sample_rate) noexcept {
    // The poles are given for this rate. At others, the gains at two frequencies are matched.
    constexpr double given_rate = 96000;
    const auto tuning_of = [](double pole) { return (1 - pole) / (1 + pole); };
    const auto warp = [](double hz, double rate) { return std::tan(std::numbers::pi * hz / rate); };
    const auto power_at = [&](double hz) {
      return 1 / (1 + std::pow(warp(hz, given_rate) / tuning_of(0.5100490981424427), 2));
    };
    const double middle = std::min(sample_rate * 0.34, 17000.);
    const double top_power = power_at(std::min(sample_rate, given_rate) / 2);
    const double low = warp(middle, sample_rate) *
                       std::sqrt((power_at(middle) - top_power) / (1 - power_at(middle)));
    const double high = tuning_of(0.99869495948492626) * given_rate / sample_rate;
    top_gain_ = std::sqrt(top_power);
    treble_.share = low / (1 + low);
    bass_.share = high / (1 + high);
  }

  /// [audio]
  double next(double in) noexcept {
    const double centred = in - bass_.next(in);
    const double smooth = treble_.next(centred);
    if (in == 0 && std::abs(bass_.state) + std::abs(treble_.state) < 1e-9) {
      bass_.state = treble_.state = 0;
    }
    return smooth + top_gain_ * (centred - smooth);
  }

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return bass_.state == 0 && treble_.state == 0; }

 private:
  struct LowPass {
    double share = 0;
    double state = 0;

    double next(double in) noexcept {
      const double step = share * (in - state);
      state += 2 * step;
      return state - step;
    }
  };

  LowPass bass_;
  LowPass treble_;
  double top_gain_ = 0;
};

}  // namespace orchard::dsp
