#include "dsp/air.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orchard::dsp {
namespace {

/// The standard's formula at its reference temperature and pressure.
double decibels_a_metre(double hertz) {
  constexpr double kelvin = 293.15;
  constexpr double humidity_percent = 50;
  const double vapour =
      humidity_percent * std::pow(10, 4.6151 - 6.8346 * std::pow(273.16 / kelvin, 1.261));
  const double oxygen = 24 + 40400 * vapour * (0.02 + vapour) / (0.391 + vapour);
  const double nitrogen = 9 + 280 * vapour;
  const double square = hertz * hertz;
  return 8.686 * square *
         (1.84e-11 + 0.01275 * std::exp(-2239.1 / kelvin) / (oxygen + square / oxygen) +
          0.1068 * std::exp(-3352 / kelvin) / (nitrogen + square / nitrogen));
}

}  // namespace

Air::Air(double sample_rate) {
  const double highest = std::min(16000., sample_rate / 3);
  constexpr double lowest = 100;
  const auto steps = static_cast<double>(points_.size() - 2);
  for (std::size_t i = 1; i < points_.size(); ++i) {
    const double hertz = highest * std::pow(lowest / highest, static_cast<double>(i - 1) / steps);
    // Each pole halves the power there.
    const double sum = 2 - std::cos(2 * std::numbers::pi * hertz / sample_rate);
    points_[i] = {20 * std::log10(2.) / decibels_a_metre(hertz), sum - std::sqrt(sum * sum - 1)};
  }
}

float Air::pole(double metres) const noexcept {
  if (metres >= points_.back().metres) return static_cast<float>(points_.back().pole);
  const auto far = std::ranges::upper_bound(points_, metres, {}, &Point::metres) - points_.begin();
  const Point& from = points_[far - 1];
  const Point& to = points_[far];
  const double share = (metres - from.metres) / (to.metres - from.metres);
  return static_cast<float>(from.pole + share * (to.pole - from.pole));
}

int Air::tail_frames() const noexcept { return static_cast<int>(15 / (1 - points_.back().pole)); }

}  // namespace orchard::dsp
