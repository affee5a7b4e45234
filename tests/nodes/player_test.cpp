
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

using Frames = std::vector<Frame>;

DeviceRig player(DeviceRig::Controls controls, const Audio& sound, double rate = 48000) {
  DeviceRig rig("player", controls, {.rate = rate, .sound = sound});
  rig.trigger(0, "play");
  return rig;
}

TEST(Player, WaitsForPlayThenGivesTheFileExactlyAndFinishesOnTheNextFrame) {
  const Audio sound{Signal(10000, 0.5), sine(10000, 0.013)};
  DeviceRig rig("player", {}, {.sound = sound});
  rig.trigger(50, "stop");
  rig.trigger(101, "play");
  EXPECT_EQ(peak(rig.run(101)[0]), 0);
  EXPECT_EQ(rig.node->seconds_left(), 0);
  EXPECT_EQ(rig.run(10000), sound);
  EXPECT_EQ(peak(rig.run(100)[0]), 0);
  EXPECT_EQ(rig.sent, Frames{10101});
  EXPECT_EQ(rig.node->seconds_left(), 0);
}

TEST(Player, PlayAndNotesRestartItQuietlyAndStopFinishesIt) {
  const Signal sound = sine(3000, 0.001);
  DeviceRig rig = player({}, {sound});
  rig.trigger(1250, "play");
  rig.midi(2500, 0x90, 60, 1);
  rig.midi(2900, 0x80, 60, 0);
  rig.trigger(3750, "stop");
  const Signal out = rig.run(5000)[1];
  EXPECT_EQ(rig.sent, Frames{3750});
  EXPECT_EQ(part(out, 1250 + 240, 2500), part(sound, 240, 1250));
  EXPECT_EQ(part(out, 2500 + 240, 3750), part(sound, 240, 1250));
  EXPECT_EQ(peak(part(out, 3750 + 240, 5000)), 0);
  EXPECT_LT(largest_step(out), 2 * largest_step(sound));
}

TEST(Player, RateSetsPitchAndLengthAtAnySampleRate) {
  for (const double rate : {48000, 96000}) {
    DeviceRig rig = player({{"rate", 0.75}}, {sine(3000, 0.02)}, rate);
    const double stretch = rate / 48000 / 0.75;
    const Signal out = rig.run(2000)[0];
    EXPECT_LT(difference(part(out, 1000, 2000), part(sine(2000, 0.02 / stretch), 1000, 2000)),
              1e-4);
    EXPECT_NEAR(rig.node->seconds_left().value_or(0), (3000 * stretch - 2000) / rate, 1e-9);
    rig.run(8000);
    EXPECT_EQ(rig.sent, Frames{std::llround(3000 * stretch)});
  }
}

TEST(Player, LoopsWholeCyclesWithNoSeamWholeOrCropped) {
  for (const double end : {0.02, 1.}) {
    DeviceRig rig = player({{"loop", 1}, {"end", end}, {"rate", 1.3}}, {sine(1440, 1. / 96)});
    EXPECT_LT(difference(part(rig.run(9000)[0], 2, 9000), part(sine(9000, 1.3 / 96), 2, 9000)),
              1e-4);
    EXPECT_EQ(rig.node->seconds_left(), INFINITY);
    EXPECT_EQ(rig.sent, Frames{});
  }
}

TEST(Player, CropsAndScalesAndRestsAtItsOffset) {
  const Signal sound = sine(3000, 0.0007);
  DeviceRig rig = player({{"start", 0.01}, {"end", 0.03}, {"scale", 4}, {"offset", 10}}, {sound});
  const Signal out = rig.run(2000)[0];
  for (int i = 240; i < 960; ++i) ASSERT_NEAR(out[i], 10 + 4 * sound[480 + i], 1e-5);
  EXPECT_EQ(rig.sent, Frames{960});
  EXPECT_EQ(out.front(), 10);
  EXPECT_EQ(out.back(), 10);
  EXPECT_FALSE(rig.node->is_idle());
}

TEST(Player, RefusesASoundThatWouldNotFitOnceResampled) {
  const Audio sound{Signal((1 << 27) / 1000 + 1)};
  try {
    player({}, sound, 48000 * 1000);
    ADD_FAILURE() << "it was not refused";
  } catch (const std::runtime_error& error) {
    EXPECT_NE(std::string(error.what()).find("sound.wav: it is too long"), std::string::npos);
  }
}

TEST(Player, NothingToPlayFinishesAtOnceAndAMissingFileIsRefused) {
  for (const Signal& sound : {Signal(), Signal(1000, 1)}) {
    DeviceRig rig = player({{"start", 0.01}, {"end", 0.005}, {"loop", 1}}, {sound});
    EXPECT_EQ(peak(rig.run(100)[0]), 0);
    EXPECT_EQ(rig.sent, Frames{0});
  }
  EXPECT_THROW(DeviceRig("player"), std::runtime_error);
}

}  // namespace
}  // namespace orchard::test
