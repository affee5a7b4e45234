#include <numeric>
#include <thread>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

Signal count_up(int frames) {
  Signal signal(frames);
  std::iota(signal.begin(), signal.end(), 1.F);
  return signal;
}

TEST(Scope, KeepsTheLatestFramesOfEachChannelUntilSilenceFillsIt) {
  DeviceRig rig("scope", {}, {.integers = {{"frames", 100}}});
  rig.skips_idle = true;
  rig.input = {count_up(1234), sine(1234, 0.01)};
  rig.run(1234);
  EXPECT_EQ(rig.node->scope(),
            (Audio{part(rig.input[0], 1134, 1234), part(rig.input[1], 1134, 1234)}));
  rig.run(500);
  EXPECT_EQ(rig.node->scope(), Audio(2, Signal(100)));
}

TEST(Scope, GivesAnUnbrokenRunWhileAudioIsWritten) {
  DeviceRig rig("scope");
  rig.input = {count_up(1 << 20)};
  std::atomic<bool> is_done = false;
  const std::jthread audio([&] {
    rig.run(1 << 20);
    is_done = true;
  });
  do {
    ASSERT_LE(largest_step(rig.node->scope()[1]), 1);
  } while (!is_done);
}

}  // namespace
}  // namespace orchard::test
