
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

DeviceRig envelope() {
  return DeviceRig(
      "envelope",
      {{"attack", 0.01}, {"hold", 0.02}, {"decay", 0.03}, {"sustain", 0.25}, {"release", 0.04}});
}

double progress(int frame, int from, int frames) {
  return std::clamp(static_cast<double>(frame - from) / frames, 0., 1.);
}

/// Expects the shape above, started at frame 7 and released at `end`.
void expect_shape(DeviceRig& rig, int end) {
  rig.skips_idle = true;
  const Signal out = rig.run(8000)[0];
  const auto held = [](int i) { return progress(i, 7, 480) - 0.75 * progress(i, 7 + 1440, 1440); };
  for (int i = 0; i < 8000; ++i) {
    ASSERT_NEAR(out[i], held(std::min(i, end)) * (1 - progress(i, end, 1920)), 1e-7) << i;
  }
  EXPECT_TRUE(rig.node->is_idle());
  EXPECT_EQ(rig.node->value(rig.port("value")), 0);
}

TEST(Envelope, EveryStageIsExactToTheFrameWhereverItIsReleased) {
  for (const int end : {200, 1000, 2000, 4031}) {
    DeviceRig rig = envelope();
    rig.trigger(7, "start");
    rig.trigger(end, "stop");
    expect_shape(rig, end);
  }
}

TEST(Envelope, ATriggerGoesThroughWithoutSustaining) {
  DeviceRig rig = envelope();
  rig.trigger(7, "trigger");
  expect_shape(rig, 7 + 480 + 960 + 1440);
}

TEST(Envelope, LastsUntilTheLastKeyAndThePedalAreUp) {
  for (const int pedal_up : {3500, 5000}) {
    DeviceRig rig = envelope();
    rig.midi(7, 0x90, 60, 100);
    rig.midi(7, 0x90, 64, 100);
    rig.midi(100, 0x80, 60, 0);
    rig.midi(200, 0xB0, 64, 127);
    rig.midi(4000, 0x90, 64, 0);
    rig.midi(pedal_up, 0xB0, 64, 0);
    expect_shape(rig, std::max(4000, pedal_up));
  }
}

}  // namespace
}  // namespace orchard::test
