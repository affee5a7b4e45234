
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Delay, EchoesFallByTheFeedbackAndCanChangeSides) {
  for (const int cross : {0, 1}) {
    DeviceRig rig("delay", {{"time", 0.01}, {"feedback", 0.5}, {"mix", 0.25}, {"cross", cross}},
                  {44100});
    rig.input = {{1}, {0}};
    Audio expected(2, Signal(4410));
    expected[0][0] = 0.75;
    for (int n = 0; n < 9; ++n) expected[cross * n % 2][441 * (n + 1)] = std::ldexp(0.25F, -n);
    EXPECT_EQ(rig.run(4410), expected);
  }
}

TEST(Delay, ReachesItsLongestTimeAndIsNotIdleWhileItWaits) {
  DeviceRig rig("delay", {{"time", 2}, {"mix", 1}, {"feedback", 0}}, {8000, {{"max-seconds", 2}}});
  rig.skips_idle = true;
  rig.input = {{1}};
  EXPECT_EQ(rig.run(17000)[0][16000], 1);
  EXPECT_TRUE(rig.node->is_idle());
}

TEST(Delay, ArrivesAtTheLastOfSeveralNewTimesWithoutAClick) {
  DeviceRig rig("delay", {{"time", 0.01}, {"mix", 1}, {"feedback", 0}});
  rig.input = {sine(8000, 0.0021)};
  rig.set(3000, "time", 0.015);
  rig.set(3300, "time", 0.02);
  const Signal out = rig.run(8000)[0];
  EXPECT_LT(largest_step(out), 1.2 * largest_step(rig.input[0]));
  EXPECT_LT(difference(part(out, 6000, 8000), part(rig.input[0], 6000 - 960, 8000 - 960)), 1e-9);
}

}  // namespace
}  // namespace orchard::test
