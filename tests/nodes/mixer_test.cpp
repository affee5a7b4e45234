
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Mixer, GivesTheWeightedSumOfEachChannel) {
  DeviceRig rig("mixer", {{"gain0", 0.5}, {"gain2", 3}, {"gain", 2}},
                {.integers = {{"inputs", 3}}});
  rig.input = {{1}, {2}, {10}, {20}, {100}, {200}};
  EXPECT_EQ(rig.run(1), (Audio{{2 * (0.5 + 10 + 300)}, {2 * (1 + 20 + 600)}}));
}

TEST(Matrix, RoutesEachChannelFromTheFirstFrame) {
  DeviceRig rig("matrix", {{"0-1", 0.5}, {"1-1", 2}, {"1-2", 1}},
                {.integers = {{"inputs", 2}, {"outputs", 3}, {"channels", 2}}});
  rig.input = {{1}, {2}, {10}, {20}};
  EXPECT_EQ(rig.run(1), (Audio{{0}, {0}, {20.5}, {41}, {10}, {20}}));
}

TEST(Matrix, FadesInStraightLinesThatKeepTheirOwnTimes) {
  DeviceRig rig("matrix", {{"0-0", 1}, {"fade", 0.02}});
  rig.input = {Signal(2000, 1)};
  rig.set(320, "0-0", 0);
  rig.set(640, "fade", 0.01);
  rig.set(640, "0-3", 2);
  const Audio out = rig.run(2000);
  for (int i = 0; i < 2000; ++i) {
    ASSERT_NEAR(out[0][i], 1 - std::clamp((i - 320) / 960., 0., 1.), 1e-6) << i;
    ASSERT_NEAR(out[3][i], 2 * std::clamp((i - 640) / 480., 0., 1.), 1e-6) << i;
  }
}

}  // namespace
}  // namespace orchard::test
