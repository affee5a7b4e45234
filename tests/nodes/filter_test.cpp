#include <numbers>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

/// The analogue prototype, at the frequency that the bilinear transform maps there.
std::complex<double> prototype(int mode, double frequency, double cutoff, double q, double db) {
  const std::complex<double> s(
      0, std::tan(std::numbers::pi * frequency) / std::tan(std::numbers::pi * cutoff));
  const double a = mode == 4 ? std::pow(10, db / 40) : 1;
  const std::array<std::complex<double>, 5> zeros{1, s * s, s / q, s * s + 1.,
                                                  s * s + s * a / q + 1.};
  return zeros.at(mode) / (s * s + s / (a * q) + 1.);
}

TEST(Filter, EachModeHasItsPrototypesGainAndPhase) {
  for (const double rate : {8000, 48000, 192000}) {
    for (int mode = 0; mode < 5; ++mode) {
      for (const auto& [cutoff, q] : {std::pair(200., 0.5), {3000., 8.}}) {
        DeviceRig rig("filter", {{"mode", mode}, {"cutoff", cutoff}, {"q", q}, {"gain", 9}},
                      {rate, {{"channels", 3}}});
        rig.input = {{1}};
        const Audio out = rig.run(10000);
        EXPECT_EQ(out[1], out[2]);
        for (const double hz : {20., 190., 1000., 3000., 0.45 * rate}) {
          const auto expected = prototype(mode, hz / rate, cutoff / rate, q, 9);
          EXPECT_LT(std::abs(transform(out[0], hz / rate) - expected), 1e-5) << mode << ' ' << hz;
        }
      }
    }
  }
}

TEST(Filter, StaysBoundedWhenSweptEndToEnd) {
  for (const int interval : {32, 96, 256}) {
    DeviceRig rig("filter", {{"q", 40}});
    rig.input = {sine(96000, 0.013)};
    for (int i = 0; i * interval < 96000; ++i)
      rig.set(i * interval, "cutoff", i % 2 == 0 ? 10 : 20000);
    // No more than it would ring if it stood on the tone.
    EXPECT_LT(peak(rig.run(96000)[0]), 40);
  }
}

TEST(Filter, RecoversFromAnInfiniteInput) {
  DeviceRig rig("filter");
  rig.input = {Signal(1000, 1)};
  rig.input[0][5] = INFINITY;
  EXPECT_NEAR(rig.run(1000)[0].back(), 1, 1e-6);
}

}  // namespace
}  // namespace orchard::test
