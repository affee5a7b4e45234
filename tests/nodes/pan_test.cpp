#include <numbers>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

TEST(Pan, FollowsTheConstantPowerLaw) {
  for (const double place : {-1., -0.4, 0., 0.7, 1.}) {
    DeviceRig rig("pan", {{"pan", place}});
    rig.input = {{1}, {0.5}};
    const Audio out = rig.run(1);
    const double angle = (place + 1) * std::numbers::pi / 4;
    EXPECT_NEAR(out[0][0], std::cos(angle), 1e-7);
    EXPECT_NEAR(out[1][0], 0.5 * std::sin(angle), 1e-7);
  }
}

}  // namespace
}  // namespace orchard::test
