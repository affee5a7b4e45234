
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Gain, StartsAtItsValueAndThenGlidesInAStraightLine) {
  DeviceRig rig("gain", {{"gain", 0.5}}, {.integers = {{"channels", 3}}});
  rig.input = {Signal(1000, 1)};
  rig.set(320, "gain", 2);
  const Signal out = rig.run(1000).at(2);
  for (int i = 0; i < 1000; ++i) {
    ASSERT_NEAR(out[i], 0.5 + 1.5 * std::clamp((i - 320) / 240., 0., 1.), 1e-6) << i;
  }
}

TEST(Gain, ChangesNothingByDefault) {
  DeviceRig rig("gain");
  rig.input = {sine(100, 0.01), sine(100, 0.02)};
  EXPECT_EQ(rig.run(100), rig.input);
}

}  // namespace
}  // namespace orchard::test
