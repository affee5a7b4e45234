
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Mixer, GivesTheWeightedSumOfEachChannel) {
  DeviceRig rig("mixer", {{"gain0", 0.5}, {"gain2", 3}, {"gain", 2}},
                {.integers = {{"inputs", 3}}});
  rig.input = {{1}, {2}, {10}, {20}, {100}, {200}};
  EXPECT_EQ(rig.run(1), (Audio{{2 * (0.5 + 10 + 300)}, {2 * (1 + 20 + 600)}}));
}

}  // namespace
}  // namespace orchard::test
