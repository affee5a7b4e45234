
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

Audio noise_of(int seed, int colour = 0) {
  return DeviceRig("noise", {{"gain", 1}, {"colour", colour}}, {.integers = {{"seed", seed}}})
      .run(1 << 17);
}

double correlation(const Signal& a, const Signal& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return std::abs(sum) / static_cast<double>(a.size()) / power(a);
}

TEST(Noise, IsUniformAndRepeatableAndDiffersBySeedAndChannel) {
  const Audio out = noise_of(1);
  EXPECT_EQ(out, noise_of(1));
  EXPECT_LE(peak(out[0]), 1);
  EXPECT_NEAR(power(out[0]), 1. / 3, 0.005);
  EXPECT_LT(correlation(out[0], out[1]), 0.02);
  EXPECT_LT(correlation(out[0], noise_of(2)[0]), 0.02);
}

TEST(Noise, WhiteIsFlatAndPinkFallsThreeDecibelsAnOctave) {
  for (const int colour : {0, 1}) {
    const Signal out = noise_of(0, colour)[0];
    const auto octave = [&](double from) {
      double sum = 0;
      for (int i = 0; i < 300; ++i) sum += std::norm(transform(out, from * std::exp2(i / 300.)));
      return decibels(std::sqrt(sum));
    };
    EXPECT_NEAR((octave(0.002 * 64) - octave(0.002)) / 6, -3.01 * colour, 0.25);
  }
}

}  // namespace
}  // namespace orchard::test
