#include "dsp/spatial/harmonics.hpp"

#include <cmath>
#include <numbers>

namespace orchard::dsp {

Bearing bearing(double azimuth, double elevation) noexcept {
  constexpr double radian = std::numbers::pi / 180;
  const double level = std::cos(elevation * radian);
  return {level * std::cos(azimuth * radian), level * std::sin(azimuth * radian),
          std::sin(elevation * radian)};
}

Harmonics harmonics(const Bearing& from, AmbisonicFormat format) noexcept {
  using std::numbers::sqrt3;
  const auto [x, y, z] = from;
  const Harmonics ambix{1,
                        y,
                        z,
                        x,
                        sqrt3 * x * y,
                        sqrt3 * y * z,
                        (3 * z * z - 1) / 2,
                        sqrt3 * x * z,
                        sqrt3 / 2 * (x * x - y * y),
                        std::sqrt(5. / 8) * y * (3 * x * x - y * y),
                        std::sqrt(15.) * x * y * z,
                        std::sqrt(3. / 8) * y * (5 * z * z - 1),
                        z * (5 * z * z - 3) / 2,
                        std::sqrt(3. / 8) * x * (5 * z * z - 1),
                        std::sqrt(15.) / 2 * z * (x * x - y * y),
                        std::sqrt(5. / 8) * x * (x * x - 3 * y * y)};
  if (format == AmbisonicFormat::ambix) return ambix;
  Harmonics gains{};
  for (int channel = 0; channel < max_harmonics; ++channel) {
    const auto [acn, gain] = meaning_of(channel, format);
    gains[channel] = gain * ambix[acn];
  }
  return gains;
}

ChannelMeaning meaning_of(int channel, AmbisonicFormat format) noexcept {
  if (format == AmbisonicFormat::ambix) return {channel, 1};
  // FuMa scales each harmonic to a peak of 1, and W to 3 dB less.
  constexpr std::array acn{0, 3, 1, 2, 6, 7, 5, 8, 4, 12, 13, 11, 14, 10, 15, 9};
  constexpr Harmonics power{0.5,    1, 1,        1,        1,   4. / 3, 4. / 3, 4. / 3,
                            4. / 3, 1, 45. / 32, 45. / 32, 1.8, 1.8,    1.6,    1.6};
  return {acn[channel], std::sqrt(power[channel])};
}

}  // namespace orchard::dsp
