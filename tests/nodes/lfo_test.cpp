#include <numbers>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Lfo, EachShapeHasItsClosedFormOnBothOutputs) {
  constexpr double hz = 7.001;
  for (int shape = 0; shape < 4; ++shape) {
    DeviceRig rig("lfo", {{"shape", shape}, {"rate", hz}, {"centre", 500}, {"depth", 100}});
    const Signal out = rig.run(20000)[0];
    for (int i = 1; i < 20000; ++i) {
      const double phase = std::fmod(hz * i / 48000, 1);
      const double wave = std::sin(2 * std::numbers::pi * phase);
      const std::array forms{wave, 2 * phase - 1, std::copysign(1, wave),
                             std::asin(wave) * 2 / std::numbers::pi};
      ASSERT_NEAR(out[i], 500 + 100 * forms.at(shape), 1e-4) << shape << ' ' << i;
    }
    EXPECT_NEAR(rig.node->value(rig.port("value")), out[20000 - 32], 1e-4);
  }
}

TEST(Lfo, TheRandomShapeTakesOneValueACycle) {
  Signal out = DeviceRig("lfo", {{"shape", 4}, {"rate", 100}}).run(47900)[0];
  EXPECT_EQ(std::unique(out.begin(), out.end()) - out.begin(), 100);
  EXPECT_LE(peak(out), 1);
}

}  // namespace
}  // namespace orchard::test
