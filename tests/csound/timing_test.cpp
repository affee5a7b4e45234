// When a csd node starts, stops and hears things, to the frame.
#include <numeric>
#include <random>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

using Frames = std::vector<Frame>;

constexpr Settings manual{.offline = true, .autoplay = false};

/// Its nth frame is n + 1, so every sample says when its performance began.
std::string counter(int ksmps, const std::string& score, const std::string& extra = "") {
  return csd("ksmps = " + std::to_string(ksmps) + "\n0dbfs = 1\ninstr 1\n" + extra +
                 "\naone = 1\nout integ(aone)\nendin",
             score);
}

/// What `counter` gives for performances that last from `first` up to `second`.
Signal counts(int frames, const std::vector<std::pair<int, int>>& performances) {
  Signal signal(frames);
  for (const auto& [start, end] : performances)
    std::iota(&signal[start], &signal[end - 1] + 1, 1.F);
  return signal;
}

TEST(Timing, PlayAndStopAreExactToTheFrame) {
  for (const int block : {1, 37, 64, 4096}) {
    Rig rig(counter(32, "i1 0 9"), manual);
    rig.next_block = [=] { return block; };
    rig.trigger(101, "play");
    rig.trigger(333, "stop");
    EXPECT_EQ(rig.run(600)[0], counts(600, {{101, 333}})) << block;
    EXPECT_EQ(rig.frames_sent("finished"), Frames{333}) << block;
  }
}

TEST(Timing, TheEndOfTheScoreIsExactThenSilentAndPlayWorksAgain) {
  Rig rig(counter(48, "i1 0 0.01"), manual);
  rig.trigger(7, "play");
  rig.trigger(1003, "play");
  EXPECT_EQ(rig.run(3000)[0], counts(3000, {{7, 487}, {1003, 1483}}));
  EXPECT_EQ(rig.frames_sent("finished"), (Frames{487, 1483}));
  EXPECT_FALSE(rig.engine->is_playing());
}

TEST(Timing, PlayWhilePlayingRestartsWithNoFinished) {
  Rig rig(counter(32, "i1 0 9"));
  rig.trigger(45, "play");
  EXPECT_EQ(rig.run(200)[0], counts(200, {{0, 45}, {45, 200}}));
  EXPECT_EQ(rig.frames_sent("finished"), Frames{});
}

TEST(Timing, EveryTriggerInOneBlockCounts) {
  Rig rig(counter(32, "i1 0 9"), manual);
  rig.next_block = [] { return 256; };
  for (const int frame : {3, 20, 21, 100}) rig.trigger(frame, "play");
  for (const int frame : {10, 15, 50, 200}) rig.trigger(frame, "stop");
  EXPECT_EQ(rig.run(256)[0], counts(256, {{3, 10}, {20, 21}, {21, 50}, {100, 200}}));
  EXPECT_EQ(rig.frames_sent("finished"), (Frames{10, 50, 200}));
}

TEST(Timing, TriggersGivenWithTheirBlockAreExactToo) {
  Rig rig(counter(32, "i1 0 9"), {});
  rig.run(37);
  // Frames 37 to 63 belong to a period that has already been computed.
  const std::array events{Event::trigger(40, rig.port("stop")),
                          Event::trigger(43, rig.port("play"))};
  Signal out(8);
  rig.engine->process({}, std::array{out.data()}, 8, events);
  EXPECT_EQ(out, (Signal{38, 39, 40, 0, 0, 0, 1, 2}));
}

TEST(Timing, ADocumentThatReadsInputStartsAtTheNextPeriodAndStopsOnTheFrame) {
  Rig rig(counter(32, "i1 0 9", "aunused inch 1"), manual);
  ASSERT_EQ(rig.engine->info().latency_frames, 31);
  rig.use_random_blocks(1);
  rig.trigger(40, "play");
  rig.trigger(150, "stop");
  rig.trigger(155, "play");
  rig.trigger(256, "stop");
  EXPECT_EQ(rig.run(400)[0], counts(400, {{64 + 31, 150 + 31}, {160 + 31, 256 + 31}}));
  EXPECT_EQ(rig.frames_sent("finished"), (Frames{150 + 31, 256 + 31}));
}

TEST(Timing, AControlArrivesAtTheFirstPeriodOnOrAfterItsFrame) {
  const auto document =
      csd("ksmps = 10\n0dbfs = 1\ninstr 1\naout upsamp chnget:k(\"x\")\nout aout\nendin", "i1 0 9");
  for (const auto& [frame, arrival] : {std::pair{20, 20}, {21, 30}, {29, 30}}) {
    Rig rig(document);
    rig.set(frame, "x", 0.5);
    EXPECT_EQ(first_sound(rig.run(64)[0]), arrival);
  }
}

TEST(Timing, ARampIsAStraightLineSampledEachPeriod) {
  Rig rig(csd("ksmps = 10\n0dbfs = 1\ninstr 1\naout upsamp chnget:k(\"x\")\nout aout\nendin",
              "i1 0 9"));
  rig.set(100, "x", 1, 200);
  const Signal out = rig.run(400)[0];
  for (int frame = 0; frame < 400; frame += 10) {
    EXPECT_NEAR(out[frame], std::clamp((frame - 100) / 200.0, 0.0, 1.0), 1e-7) << frame;
  }
}

TEST(Timing, MidiAndScoreArriveAtTheFirstPeriodOnOrAfterTheirFrame) {
  Rig by_midi(counter(16, ""));
  by_midi.midi(33, {0x90, 60, 100});
  EXPECT_EQ(first_sound(by_midi.run(128)[0]), 48);
  Rig by_score(counter(16, ""));
  by_score.score(32, "i 1 0 1");
  EXPECT_EQ(first_sound(by_score.run(128)[0]), 32);
}

TEST(Timing, ANoteSentWithItsPlayIsHeardInEitherOrder) {
  Rig rig(counter(16, ""), manual);
  rig.score(21, "i 1 0 1");
  rig.trigger(21, "play");
  EXPECT_EQ(rig.run(64)[0], counts(64, {{21, 64}}));
}

TEST(Timing, ReportedLatencyIsMeasuredLatency) {
  struct Case {
    int ksmps, block_multiple, latency;
  };
  for (const Case c :
       {Case{32, 1, 31}, {32, 64, 0}, {32, 48, 16}, {10, 64, 8}, {1, 1, 0}, {500, 1, 499}}) {
    Rig rig(csd("ksmps = " + std::to_string(c.ksmps) + "\ninstr 1\nout inch(1)\nendin", "i1 0 9"),
            {.block_multiple = c.block_multiple, .offline = true});
    std::mt19937 random(c.ksmps);
    rig.next_block = [&] { return c.block_multiple * static_cast<int>(1 + random() % 9); };
    rig.input = {noise(3840, 2)};
    Signal expected(c.latency);
    expected.insert(expected.end(), rig.input[0].begin(), rig.input[0].end() - c.latency);
    EXPECT_EQ(rig.engine->info().latency_frames, c.latency);
    EXPECT_EQ(rig.run(3840)[0], expected) << c.ksmps << " in blocks of " << c.block_multiple;
  }
}

TEST(Timing, ThereIsNoLatencyWithoutInput) {
  EXPECT_EQ(Rig(counter(64, "i1 0 1")).engine->info().latency_frames, 0);
  const Rig deaf(counter(64, "i1 0 1", "a1 inch 1"), {.has_input = false});
  EXPECT_EQ(deaf.engine->info().latency_frames, 0);
}

/// Audio and events of a busy run, which is the same for the same `source`.
std::pair<Audio, std::vector<Rig::Sent>> busy_run(const std::string& source, unsigned block_seed) {
  Rig rig(csd("ksmps = 13\nnchnls = 2\n0dbfs = 1\nmassign 0, 2\ninstr 1\nasource " + source + R"(
    out butterlp(asource, 500 + chnget:k("cutoff")), asource
    midiout 176, 1, 7, timeinstk() % 128
    endin
    instr 2
    out oscili(0.1, 440), vco2(0.1, 220)
    endin)",
              "i1 0 0.05"));
  if (block_seed > 0) rig.use_random_blocks(block_seed);
  rig.input = {noise(20000, 3), noise(20000, 4)};
  std::mt19937 random(5);
  for (Frame frame = 0; frame < 20000; frame += static_cast<Frame>(random() % 90)) {
    const auto choice = random() % 40;
    if (choice < 2) rig.trigger(frame, "play");
    if (choice == 2) rig.trigger(frame, "stop");
    if (choice >= 3 && choice < 20)
      rig.set(frame, "cutoff", static_cast<double>(random() % 4000), 50);
    if (choice >= 20 && choice < 30) rig.score(frame, "i 2.1 0 0.002");
    if (choice >= 30) rig.midi(frame, {0x90, 60, static_cast<std::uint8_t>(choice % 2 * 90)});
  }
  return {rig.run(20000), rig.sent};
}

TEST(Timing, NothingDependsOnTheBlockSize) {
  for (const char* source : {"rand 0.5", "inch 2"}) {
    const auto expected = busy_run(source, 0);
    ASSERT_GT(first_sound(expected.first[0], 15000), 0);
    ASSERT_GT(expected.second.size(), 500U);
    for (unsigned seed = 1; seed <= 4; ++seed)
      EXPECT_TRUE(busy_run(source, seed) == expected) << source;
  }
}

TEST(Timing, WithNoSpareAPlayStartsAsSoonAsOneIsReadyAndIsCountedLate) {
  Rig rig(counter(16, ""), {.autoplay = false});
  rig.pumps = false;
  rig.trigger(0, "play");
  rig.trigger(10, "stop");
  rig.trigger(20, "play");
  rig.score(30, "i 1 0 1");
  EXPECT_EQ(first_sound(rig.run(256)[0]), -1);
  EXPECT_EQ(must(rig.engine->read_node("main")).late_plays, 1);
  EXPECT_TRUE(rig.engine->is_playing());
  rig.pump();
  EXPECT_EQ(rig.run(64)[0], counts(64, {{0, 64}}));
  EXPECT_TRUE(has(rig.log(Level::warning), "late"));
}

TEST(Timing, MoreSparesKeepPlaysInOneBlockOnTime) {
  Rig rig(counter(16, "i1 0 9"), {.autoplay = false, .spare_instances = 3});
  rig.pump();
  for (const int frame : {5, 15, 40}) rig.trigger(frame, "play");
  EXPECT_EQ(rig.run(64)[0], counts(64, {{5, 15}, {15, 40}, {40, 64}}));
  EXPECT_EQ(must(rig.engine->read_node("main")).late_plays, 0);
}

}  // namespace
}  // namespace orchard::test
