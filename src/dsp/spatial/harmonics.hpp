#pragma once

#include <array>

// Spherical harmonics, and the two ways of laying them out as channels.
namespace orchard::dsp {

inline constexpr int max_order = 3;
inline constexpr int max_harmonics = 16;

/// In metres a second.
inline constexpr double speed_of_sound = 343.2;

/// A unit vector on the axes of Ambisonics.
struct Bearing {
  double front = 1;
  double left = 0;
  double up = 0;
};

enum class AmbisonicFormat { ambix, fuma };

using Harmonics = std::array<double, max_harmonics>;

/// [any]
constexpr int channels_of_order(int order) noexcept { return (order + 1) * (order + 1); }

/// The order at which a channel first appears, in either format. [any]
constexpr int degree_of(int channel) noexcept {
  int degree = 0;
  while (channels_of_order(degree) <= channel) ++degree;
  return degree;
}

/// Makes a bearing from degrees: anticlockwise from the front, and up from the horizon. [any]
Bearing bearing(double azimuth, double elevation) noexcept;

/// Each channel's gain for a plane wave from `from`. [any]
Harmonics harmonics(const Bearing& from, AmbisonicFormat format = AmbisonicFormat::ambix) noexcept;

/// A channel holds `gain` times the AmbiX channel `acn`.
struct ChannelMeaning {
  int acn;
  double gain;
};

/// [any]
ChannelMeaning meaning_of(int channel, AmbisonicFormat format) noexcept;

}  // namespace orchard::dsp
