#include <cmath>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

/// A steady level of `base` plus the control "x".
std::string level(const std::string& base, const std::string& header = "") {
  return csd(
      "0dbfs = 1\n" + header + "\ninstr 1\naout = " + base + " + chnget:k(\"x\")\nout aout\nendin",
      "i1 0 99");
}

TEST(Engine, AReloadCrossfadesAndKeepsValuesAndPortIds) {
  Rig rig(level("0"), {});
  const PortId x = rig.port("x");
  rig.set(0, "x", 0.25);
  EXPECT_EQ(rig.run(64)[0].back(), 0.25);

  must(rig.load(level("0.5", "chn_k \"earlier\", 1")));
  const Signal out = rig.run(2048)[0];
  EXPECT_NEAR(out.front(), 0.25, 0.001);
  EXPECT_EQ(out.back(), 0.75);
  for (std::size_t i = 1; i < out.size(); ++i) ASSERT_NEAR(out[i], out[i - 1], 0.002) << i;
  must(rig.engine->send(Event::set(0, x, 0)));
  EXPECT_EQ(rig.run(64)[0].back(), 0.5);
}

TEST(Engine, ABrokenReloadKeepsTheOldSound) {
  Rig rig(level("0.5"), {});
  rig.run(64);
  EXPECT_TRUE(has(refusal(rig.load(level("oops("))), "sound.csd:6: "));
  EXPECT_EQ(rig.run(2048)[0], Signal(2048, 0.5));
}

TEST(Engine, AMisspeltPortGetsTheNearestName) {
  Rig rig(level("chnget:k(\"speed\")"));
  EXPECT_TRUE(has(refusal(rig.engine->find_port("sped")), "did you mean 'speed'?"));
  EXPECT_TRUE(has(refusal(rig.engine->find_port("main.Stop")), "did you mean 'main.stop'?"));
  EXPECT_TRUE(has(refusal(rig.load(level("0"), {{"y", 1.0}})), "did you mean 'x'?"));
}

TEST(Engine, EventsThatDoNotSuitTheirPortAreRefused) {
  Rig rig(level("0"));
  const auto reason = [&](const Event& event) { return refusal(rig.engine->send(event)); };
  const std::array<std::uint8_t, 2> cut_short{0x90, 60};
  EXPECT_TRUE(has(reason(Event::set(0, rig.port("x"), NAN)), "finite"));
  EXPECT_TRUE(has(reason(Event::set(0, rig.port("play"), 1)), "takes a trigger"));
  EXPECT_TRUE(has(reason(Event::trigger(0, rig.port("finished"))), "output"));
  EXPECT_TRUE(has(reason(Event::trigger(0, 999)), "no such port"));
  EXPECT_TRUE(has(reason(Event::midi(0, rig.port("midi"), cut_short)), "whole MIDI"));
  EXPECT_TRUE(has(reason(Event::score(0, rig.port("score"), "i \"open 0 1")), "not closed"));
  EXPECT_TRUE(
      has(reason(Event::score(0, rig.port("score"), "i 1 0 1 \"a\\\ne 0 \"")), "not closed"));
  EXPECT_TRUE(has(reason(Event::score(0, rig.port("score"), "{ code }")), "starts with i"));
  EXPECT_TRUE(has(reason(Event::score(0, rig.port("score"), "i 1 0")), "too few"));
  EXPECT_TRUE(has(reason(Event::score(0, rig.port("score"), "i 1 0 0,5")), "decimal mark"));
  EXPECT_TRUE(has(reason(Event::score(0, rig.port("score"), "i 1 0 long")), "numbers"));
}

TEST(Engine, OnTheAudioThreadTheyAreDroppedAndReported) {
  Rig rig(level("0.5"));
  const std::array events{Event::set(0, rig.port("x"), NAN), Event::trigger(0, -4),
                          Event::score(0, rig.port("score"), "i \"open")};
  Signal out(16);
  rig.engine->process({}, std::array{out.data()}, 16, events);
  rig.pump();
  EXPECT_EQ(out, Signal(16, 0.5));
  EXPECT_TRUE(has(rig.log(Level::warning), "2 events did not suit"));
  EXPECT_TRUE(has(rig.log(Level::warning), "1 malformed score"));
}

TEST(Engine, AFullQueueIsReportedToTheSenderAndEmptiesAgain) {
  Rig rig(level("0", "ksmps = 10"), {.offline = true, .event_capacity = 4});
  for (int i = 0; i < 4; ++i) rig.set(30 - 10 * i, "x", i);
  EXPECT_TRUE(has(refusal(rig.engine->send(Event::set(0, rig.port("x"), 9))), "full"));
  const Signal out = rig.run(40)[0];
  EXPECT_EQ((Signal{out[0], out[10], out[20], out[30]}), (Signal{3, 2, 1, 0}));
  EXPECT_TRUE(rig.engine->send(Event::set(0, rig.port("x"), 9)));
}

TEST(Engine, MonoSpreadsAndBuffersMayBeShared) {
  Rig rig(csd("ksmps = 1\nnchnls_i = 2\ninstr 1\nout inch(1) + inch(2)\nendin", "i1 0 9"),
          {.offline = true});
  Signal shared = noise(100, 1);
  Signal right(100);
  Signal doubled = shared;
  for (float& sample : doubled) sample *= 2;
  rig.engine->process(std::array<const float*, 1>{shared.data()},
                      std::array{shared.data(), right.data()}, 100);
  EXPECT_EQ(shared, doubled);
  EXPECT_EQ(right, doubled);
}

TEST(Engine, BadSettingsAreRefused) {
  EXPECT_TRUE(has(refusal(Engine::create({.sample_rate = -1})), "sample rate"));
  EXPECT_TRUE(has(refusal(Engine::create({.threads = 0})), "threads"));
  EXPECT_TRUE(has(refusal(Engine::create({.block_multiple = 0})), "block_multiple"));
}

}  // namespace
}  // namespace orchard::test
