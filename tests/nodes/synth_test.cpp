#include <numbers>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

double hertz(double key) { return 440 * std::exp2((key - 69) / 12); }

/// Sines that reach full level within 100 frames.
DeviceRig organ(DeviceRig::Controls controls = {}, double rate = 48000) {
  DeviceRig rig("synth",
                {{"wave", 0}, {"gain", 1}, {"attack", 0.001}, {"sustain", 1}, {"release", 0.01}},
                {rate});
  for (const auto& [name, value] : controls) rig.set(0, name, value);
  return rig;
}

/// A tenth of a second of a steady wave, with a whole number of cycles.
Signal tone(int wave, int cycles) {
  DeviceRig rig = organ({{"wave", wave}, {"transpose", 12 * std::log2(cycles * 10 / hertz(84))}});
  rig.midi(0, 0x90, 84, 127);
  rig.run(100);
  return rig.run(4800)[0];
}

TEST(Synth, IsInTuneWithTranspositionAndEachChannelsBend) {
  for (const double rate : {8000, 44100, 192000}) {
    for (const int key : {12, 45, 69, 90}) {
      DeviceRig rig = organ({{"transpose", -3.5}, {"bend-range", 7}}, rate);
      rig.midi(0, 0x92, key, 100);
      rig.midi(10, 0xE2, 0, 32);
      rig.midi(10, 0xE3, 127, 127);
      rig.run(2000);
      const double heard = frequency_of(rig.run(static_cast<int>(rate))[0]) * rate;
      EXPECT_NEAR(1200 * std::log2(heard / hertz(key - 7)), 0, 0.05) << rate << ' ' << key;
    }
  }
}

TEST(Synth, TheWavesHaveTheirFourierSeries) {
  for (int wave = 0; wave < 4; ++wave) {
    const Signal out = tone(wave, 47);
    for (int n = 1; n <= 25; ++n) {
      const double saw = 2 / std::numbers::pi / n;
      const std::array series{n == 1 ? 1. : 0., saw, n % 2 * 2 * saw, n % 2 * 2 * saw * saw};
      EXPECT_NEAR(amplitude(out, n * 47 / 4800.), series.at(wave), 0.025 * series.at(wave) + 1e-5);
    }
  }
}

TEST(Synth, AliasingBelow16kHzIsAtLeast60DecibelsDown) {
  for (int wave = 0; wave < 4; ++wave) {
    for (const int cycles : {11, 47, 101, 419, 701, 1301}) {
      const double level = aliasing(tone(wave, cycles), cycles, 1. / 3);
      RecordProperty("wave" + std::to_string(wave) + "_" + std::to_string(cycles * 10) + "Hz",
                     std::to_string(level));
      EXPECT_LT(level, -60) << wave << ' ' << cycles;
    }
  }
}

TEST(Synth, ANoteIsItsWaveTimesItsEnvelopeAndVelocity) {
  DeviceRig rig = organ({{"attack", 0.01}, {"hold", 0.02}, {"decay", 0.03}, {"sustain", 0.25}});
  rig.midi(7, 0x90, 69, 64);
  rig.midi(4007, 0x80, 69, 0);
  EXPECT_EQ(peak(rig.run(7)[0]), 0);
  Signal expected = sine(5000, 440. / 48000, 64. / 127);
  for (int i = 0; i < 5000; ++i) {
    const auto past = [&](double from, double frames) {
      return std::clamp((i - from) / frames, 0., 1.);
    };
    expected[i] *=
        static_cast<float>(past(0, 480) - 0.75 * past(1440, 1440) - 0.25 * past(4000, 480));
  }
  EXPECT_LT(difference(rig.run(5000)[1], expected), 1e-5);
  EXPECT_TRUE(rig.node->is_idle());
}

TEST(Synth, UnisonSpreadsPitchAndPlaceAtConstantPower) {
  DeviceRig rig = organ({{"unison", 3}, {"detune", 100}, {"width", 1}});
  rig.midi(0, 0x90, 93, 127);
  const Audio out = rig.run(96000);
  for (int voice = 0; voice < 3; ++voice) {
    const double frequency = hertz(92 + voice) / 48000;
    EXPECT_NEAR(amplitude(out[0], frequency), std::sqrt((2 - voice) / 3.), 0.005);
    EXPECT_NEAR(amplitude(out[1], frequency), std::sqrt(voice / 3.), 0.005);
  }
}

TEST(Synth, ThePedalHoldsNotesAgainstAllButSoundOff) {
  for (const auto& [controller, holds] :
       {std::pair(123, true), {120, false}, {64, false}, {121, false}}) {
    DeviceRig rig = organ();
    rig.midi(0, 0x90, 60, 127);
    rig.midi(0, 0x90, 64, 127);
    rig.midi(10, 0xB0, 64, 127);
    rig.midi(20, 0x80, 60, 0);
    rig.midi(20, 0xB0, 123, 0);
    rig.midi(5000, 0xB0, controller, 0);
    EXPECT_NEAR(power(rig.run(5000)[0]), 1, 0.1);
    rig.run(480);
    EXPECT_EQ(peak(rig.run(500)[0]) > 0, holds) << controller;
  }
}

TEST(Synth, Plays128NotesAndTheNextStealsTheOldestWithoutAClick) {
  // With a key for each note and the rest too high to be heard, only the oldest makes a sound.
  DeviceRig rig = organ({}, 8000);
  rig.midi(0, 0x90, 21, 127);
  for (int i = 0; i < 127; ++i) rig.midi(10, 0x91 + i / 16, 112 + i % 16, 127);
  rig.midi(945, 0x9F, 127, 127);
  const Signal out = rig.run(2000)[0];
  EXPECT_GT(out[944], 0.99);
  EXPECT_LT(largest_step(part(out, 100, 2000)), 0.03);
  EXPECT_EQ(peak(part(out, 945 + 40, 2000)), 0);
}

TEST(Synth, AFloodOfFullNotesEndsCleanly) {
  DeviceRig rig = organ({{"unison", 16}});
  for (int i = 0; i < 2048; ++i) rig.midi(i / 8, 0x90 + i % 16, i / 16, 127);
  for (int channel = 0; channel < 16; ++channel) rig.midi(600, 0xB0 + channel, 123, 0);
  EXPECT_LT(peak(rig.run(600 + 480)[0]), 128 * 4);
  EXPECT_TRUE(rig.node->is_idle());
}

}  // namespace
}  // namespace orchard::test
