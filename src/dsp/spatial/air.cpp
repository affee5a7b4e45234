#include "dsp/spatial/air.hpp"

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

/// A pole with the factor q divides the power at `hertz` by 1 + q times this.
double warp(double hertz, double sample_rate) {
  return std::pow(std::sin(std::numbers::pi * std::min(hertz / sample_rate, 0.5)), 2);
}

float pole_of(double factor) {
  const double root = std::sqrt(1 + std::max(factor, 0.));
  return static_cast<float>((root - 1) / (root + 1));
}

/// Poles that quarter the power at `hertz`, and follow the air's slope from there if they can.
std::array<float, 2> fit_absorption(double hertz, double sample_rate) {
  const double higher = 1.5 * hertz;
  const double loss = std::pow(4, decibels_a_metre(higher) / decibels_a_metre(hertz));
  const double unit = warp(hertz, sample_rate);
  const double x = warp(higher, sample_rate) / unit;
  // The loss is 1 + (3 - bend) x + bend x²: one pole at a bend of 0, and two equal ones at 1.
  const double bend = std::clamp((loss - 1 - 3 * x) / (x * x - x), 0., 1.);
  const double mean = (3 - bend) / 2;
  const double gap = std::sqrt(std::max(mean * mean - bend, 0.));
  return {pole_of((mean + gap) / unit), pole_of((mean - gap) / unit)};
}

}  // namespace

Air::Air(double sample_rate) {
  const double highest = std::min(16000., sample_rate / 3);
  constexpr double lowest = 100;
  const auto steps = static_cast<double>(points_.size() - 2);
  for (std::size_t i = 1; i < points_.size(); ++i) {
    const double hertz = highest * std::pow(lowest / highest, static_cast<double>(i - 1) / steps);
    points_[i] = {10 * std::log10(4.) / decibels_a_metre(hertz),
                  fit_absorption(hertz, sample_rate)};
  }
}

std::array<float, 2> Air::poles(double metres) const noexcept {
  if (metres >= points_.back().metres) return points_.back().poles;
  const auto next = std::ranges::upper_bound(points_, metres, {}, &Point::metres) - points_.begin();
  const Point& from = points_[next - 1];
  const Point& to = points_[next];
  const auto share = static_cast<float>((metres - from.metres) / (to.metres - from.metres));
  return {std::lerp(from.poles[0], to.poles[0], share),
          std::lerp(from.poles[1], to.poles[1], share)};
}

int Air::tail_frames() const noexcept {
  return static_cast<int>(15 / (1 - points_.back().poles[0]));
}

}  // namespace orchard::dsp
