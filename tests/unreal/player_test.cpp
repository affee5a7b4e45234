#include <malloc.h>

#include <cmath>
#include <numbers>

#include "unreal/rig.hpp"

namespace orchard::test {
namespace {

using unreal::Severity;
using Frames = std::vector<int>;
constexpr int block = NodeRig::block;

std::string document(const std::string& orchestra, const std::string& score = "i 1 0 z",
                     int channels = 1) {
  return csd("ksmps = 16\n0dbfs = 1\nnchnls = " + std::to_string(channels) + "\n" + orchestra,
             score);
}

std::string steady(const std::string& level, const std::string& score = "i 1 0 z") {
  return document("instr 1\naout = " + level + "\nout aout\nendin", score);
}

double rms(const Signal& signal, int from, int to) {
  double sum = 0;
  for (int frame = from; frame < to; ++frame) sum += signal[frame] * signal[frame];
  return std::sqrt(sum / (to - from));
}

/// Each frame where the level changes, with the new level.
using Steps = std::vector<std::pair<int, float>>;
Steps steps(const Signal& signal) {
  Steps found;
  float level = 0;
  for (int frame = 0; frame < std::ssize(signal); ++frame) {
    if (signal[frame] != level) found.emplace_back(frame, level = signal[frame]);
  }
  return found;
}

TEST(UnrealNode, WindFollowsThePlayersSpeedInStereo) {
  const auto blow = [](float speed) {
    NodeRig rig;
    rig.folder.write("wind.csd", document(R"(instr 1
        kgain = 0.25 + chnget:k("In Control 0")
        out butterlp(rand:a(1, 0.2, 1), 900) * kgain, butterlp(rand:a(1, 0.7, 1), 900) * kgain
      endin)",
                                          "i 1 0 z", 2));
    rig.load("wind");
    rig.trigger("Play", 0);
    rig.run(20);
    rig.set("In Control 0", speed);
    rig.run(20);
    EXPECT_EQ(rig.finishes(), Frames());
    return rig.output;
  };
  const Audio still = blow(0);
  const Audio running = blow(0.75);
  EXPECT_NE(still[0], still[1]);
  for (const int ear : {0, 1}) {
    EXPECT_GT(rms(still[ear], 0, 20 * block), 0.01);
    for (int frame = 0; frame < 40 * block; ++frame) {
      ASSERT_EQ(running[ear][frame], still[ear][frame] * (frame < 20 * block ? 1 : 4)) << frame;
    }
  }
}

TEST(UnrealNode, ABombsFuseIsFilteredAndItsEndSetsOffTheBlast) {
  NodeRig fuse;
  fuse.folder.write("fuse.csd",
                    document("instr 1\nout tone(inch(1), expon:k(100, 0.2, 8000))\nendin"));
  fuse.input[0] = noise(30 * block, 1);
  fuse.load("fuse");
  NodeRig blast;
  blast.folder.write("blast.csd", steady("0.5", "i 1 0 0.05"));
  blast.load("blast");

  const int hit = 20 * block + 123;
  fuse.trigger("Play", 0);
  fuse.trigger("Stop", hit);
  for (int count = 0; count < 30; ++count) {
    fuse.run(1);
    for (const int frame : std::exchange(fuse.fired["On Finished"], {})) {
      blast.trigger("Play", frame);
    }
    blast.run(1);
  }
  EXPECT_GT(rms(fuse.output[0], hit - 1000, hit), 3 * rms(fuse.output[0], 0, 1000));
  EXPECT_NE(fuse.output[0][hit - 1], 0);
  EXPECT_EQ(first_sound(fuse.output[0], hit), -1);
  EXPECT_EQ(steps(blast.output[0]), (Steps{{hit, 0.5}, {hit + 2400, 0}}));
  EXPECT_EQ(blast.finishes(), Frames{hit + 2400});
}

TEST(UnrealNode, AudioAndControlsPassBothWaysAtTheGraphsRate) {
  NodeRig rig;
  rig.folder.write("both.csd", R"(<CsoundSynthesizer>
    <CsOptions>
    --sample-rate=22050
    </CsOptions>
    <CsInstruments>
    ksmps = 16
    nchnls = 2
    0dbfs = 1
    instr 1
      kright chnget "In Control 1"
      kleft chnget "In Control 0"
      aswing = sin(phasor:a(5) * 2 * $M_PI)
      out inch(1) * kleft * aswing, inch(2) * kright * -aswing
      chnset kright, "Out Control 1"
      chnset kleft, "Out Control 0"
    endin
    schedule 1, 0, -1
    </CsInstruments>
    </CsoundSynthesizer>)");
  rig.input[0] = noise(20 * block, 1);
  rig.input[1] = noise(20 * block, 2);
  rig.load("both");
  rig.trigger("Play", 0);
  for (int count = 0; count < 20; ++count) {
    const float left = static_cast<float>(count) / 20;
    rig.set("In Control 0", left);
    rig.set("In Control 1", 1 - left);
    rig.run(1);
    EXPECT_EQ(rig.get("Out Control 0"), left);
    EXPECT_EQ(rig.get("Out Control 1"), 1 - left);
    for (int frame = count * block; frame < rig.now; ++frame) {
      const double swing = std::sin(2 * std::numbers::pi * 5 * frame / 48000);
      ASSERT_NEAR(rig.output[0][frame], rig.input[0][frame] * left * swing, 1e-6) << frame;
      ASSERT_NEAR(rig.output[1][frame], rig.input[1][frame] * (left - 1) * swing, 1e-6) << frame;
    }
  }
}

TEST(UnrealNode, TenThousandPlaysAndStopsLeaveMemoryFlat) {
  NodeRig rig;
  rig.folder.write("tone.csd", steady("0.5"));
  rig.load("tone");
  // One Play in each block finds an instance. The other nine are stopped while they wait.
  const auto hammer = [&](int blocks) {
    for (; blocks > 0; --blocks) {
      rig.rewind();
      Frames stops;
      for (int frame = 3; frame < block; frame += 48) {
        rig.trigger("Play", frame);
        rig.trigger("Stop", stops.emplace_back(frame + 20));
      }
      rig.run(1);
      rig.log.erase(Severity::warning);
      ASSERT_EQ(rig.finishes(), stops);
      ASSERT_EQ(steps(rig.output[0]), (Steps{{3, 0.5}, {23, 0}}));
    }
  };
  const auto heap_bytes = [] {
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  hammer(20);
  const double before = heap_bytes();
  hammer(1000);
  EXPECT_EQ(NodeRig::engines, 1);
  EXPECT_EQ(rig.log[Severity::error], "");
  if (before < 1e6) GTEST_SKIP() << "a sanitizer has its own heap, which mallinfo2 cannot see";
  // One instance of Csound is 2 MB.
  EXPECT_LT(heap_bytes() - before, 256e3);
}

TEST(UnrealNode, NamedChannelsTakeTheNumberedPinsInOrder) {
  NodeRig rig;
  rig.folder.write("named.csd", document(R"(instr 1
      kz chnget "zebra"
      ka chnget "ant"
      chnset kz - ka, "gap"
      chnset kz * ka, "area"
    endin)"));
  rig.load("named.csd");
  rig.set("In Control 0", 5);
  rig.set("In Control 1", 2);
  rig.trigger("Play", 0);
  rig.run(1);
  rig.set("In Control 0", NAN);
  rig.run(1);
  EXPECT_EQ(rig.get("Out Control 0"), 3);
  EXPECT_EQ(rig.get("Out Control 1"), 10);
}

TEST(UnrealNode, ADocumentThatNamesThePinsKeepsItsOtherChannels) {
  NodeRig rig;
  rig.folder.write("own.csd", document(R"(chnset 0.25, "own"
    instr 1
      aout = chnget:k("own") + chnget:k("In Control 5")
      out aout
    endin)"));
  rig.load("own");
  rig.set("In Control 5", 0.5);
  rig.trigger("Play", 7);
  rig.run(1);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{7, 0.75}}));
}

TEST(UnrealNode, NotesAndScoreLinesSound) {
  NodeRig rig;
  rig.folder.write("keys.csd", document(R"(massign 0, 0
    massign 3, 1
    instr 1
      aout = (notnum() + veloc()) / 256
      out aout
    endin
    instr 2
      aout = p4
      out aout
    endin)",
                                        "f 0 z"));
  rig.load("keys");
  rig.set("Note", 96);
  rig.set("Velocity", 32);
  rig.set("Channel", 3);
  rig.set("Score", "i 2 0 0.01 0.125");
  rig.trigger("Note On", 32);
  rig.trigger("Play", 32);
  rig.trigger("Note Off", 160);
  rig.trigger("Send Score", 640);
  rig.run(3);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{32, 0.5}, {160, 0}, {640, 0.125}, {1120, 0}}));
}

TEST(UnrealNode, APlayAndItsEventsWaitForTheLoad) {
  NodeRig rig;
  rig.folder.write("late.csd", steady("p4", "f 0 z"));
  rig.is_served = false;
  rig.set("File", "late");
  rig.set("Score", "i 1 0 1 0.5");
  rig.trigger("Play", 5);
  rig.trigger("Send Score", 9);
  rig.run(1);
  rig.set("Score", "i 1 0 1 0.25");
  rig.trigger("Send Score", block);
  rig.run(2);
  rig.service.step();
  rig.run(1);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{3 * block, 0.75}}));
}

TEST(UnrealNode, AStopCancelsAPlayThatWaits) {
  NodeRig rig;
  rig.folder.write("late.csd", steady("0.5"));
  rig.set("File", "late");
  rig.trigger("Stop", 1);
  rig.trigger("Play", 5);
  rig.trigger("Stop", 9);
  rig.run(4);
  EXPECT_EQ(steps(rig.output[0]), Steps());
  EXPECT_EQ(rig.finishes(), Frames{9});
}

TEST(UnrealNode, APlayAndAStopOnOneFrameRestart) {
  NodeRig rig;
  rig.folder.write("short.csd", steady("0.5", "i 1 0 0.02"));
  rig.load("short");
  rig.trigger("Play", 0);
  rig.trigger("Play", 500);
  rig.trigger("Stop", 500);
  rig.run(4);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{0, 0.5}, {1460, 0}}));
  EXPECT_EQ(rig.finishes(), (Frames{500, 1460}));
}

TEST(UnrealNode, ANewFileTakesOverAtTheNextPlay) {
  NodeRig rig;
  rig.folder.write("a.csd", steady("0.25"));
  rig.folder.write("b.csd", steady("0.5"));
  rig.folder.write("c.csd", steady("0.75"));
  rig.load("a");
  rig.trigger("Play", 10);
  rig.run(1);
  rig.set("File", "b");
  rig.run(1);
  rig.set("File", "c");
  rig.trigger("Play", 2001);
  rig.run(4);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{10, 0.25}, {2001, 0.75}}));
  EXPECT_EQ(rig.finishes(), Frames());
  EXPECT_EQ(NodeRig::engines, 1);
}

TEST(UnrealNode, AnErrorIsLoggedAndTheNextPlayTriesAgain) {
  NodeRig rig;
  rig.trigger("Play", 0);
  rig.run(2);
  EXPECT_TRUE(has(rig.log[Severity::error], "File pin is empty"));
  rig.folder.write("sound.csd", steady("no_such_opcode(1)"));
  rig.set("File", "sound");
  rig.trigger("Play", rig.now);
  rig.run(4);
  EXPECT_TRUE(has(rig.log[Severity::error], "sound.csd:"));
  EXPECT_EQ(rig.finishes(), (Frames{block, 3 * block}));
  EXPECT_EQ(NodeRig::engines, 0);

  rig.folder.write("sound.csd", steady("0.5"));
  rig.trigger("Play", rig.now);
  rig.run(2);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{7 * block, 0.5}}));
}

void write_patch(NodeRig& rig) {
  rig.folder.write("first.csd", steady("chnget:k(\"level\")", "i 1 0 0.02"));
  rig.folder.write("second.csd", steady("-1", "i 1 0 0.01"));
  rig.folder.write("two.orchard", R"({"orchard": 1, "channels": {"in": 0, "out": 1},
    "nodes": {"a": {"type": "csd", "file": "first.csd"},
              "b": {"type": "csd", "file": "second.csd", "autoplay": false}},
    "connections": [["a.out", "output.in"], ["b.out", "output.in"], ["a.finished", "b.play"]],
    "expose": {"finished": "b.finished", "height": "a.level", "skip": "a.stop",
               "halfway": "a.finished"}})");
  rig.load("two.orchard");
}

TEST(UnrealNode, APatchStartsAfreshOnTheFrameOfEachPlay) {
  NodeRig rig;
  write_patch(rig);
  rig.set("In Control 0", 0.5);
  rig.trigger("Play", 501);
  rig.trigger("Stop", 2500);
  rig.trigger("Play", 3003);
  rig.trigger("Stop", 3100);
  rig.run(8);
  EXPECT_EQ(steps(rig.output[0]),
            (Steps{{501, 0.5}, {1461, -1}, {1941, 0}, {3003, 0.5}, {3100, 0}}));
  EXPECT_EQ(rig.finishes(), (Frames{1941, 3100}));
  EXPECT_EQ(NodeRig::engines, 1);
}

TEST(UnrealNode, NamedPinsReachAPatchsTriggers) {
  using unreal::PinType;
  NodeRig rig(unreal::named_node("two", "two.orchard", 0, 1,
                                 {{"height", PinType::number, true, 0.25},
                                  {"skip", PinType::trigger},
                                  {"halfway", PinType::trigger, false},
                                  {"gone"}}));
  write_patch(rig);
  rig.trigger("Play", 11);
  rig.trigger("skip", 100);
  rig.run(2);
  EXPECT_EQ(steps(rig.output[0]), (Steps{{11, 0.25}, {100, -1}, {580, 0}}));
  EXPECT_EQ(rig.fired["halfway"], Frames{100});
  EXPECT_TRUE(has(rig.log[Severity::warning], "no port 'gone'"));
}

TEST(UnrealNode, ANodeThatWasExportedFastIs) {
  const auto play = [](bool fast) {
    NodeRig rig(unreal::named_node("room", "room.csd", 0, 1, {}, fast));
    rig.folder.write("room.csd", csd("0dbfs = 1\ngi1 ftgen 1, 0, 4096, 21, 6, 0.1\n"
                                     "instr 1\na1 ftconv poscil:a(0.5, 440), 1, 64\nout a1\nendin",
                                     "i1 0 1"));
    rig.trigger("Play", 0);
    rig.run(8);
    return rig.output[0];
  };
  const Signal plain = play(false);
  const Signal fast = play(true);
  // The fast ftconv rounds to floats.
  EXPECT_NE(fast, plain);
  for (std::size_t frame = 0; frame < plain.size(); ++frame)
    ASSERT_NEAR(fast[frame], plain[frame], 1e-5);
}

TEST(UnrealNode, TheServiceFreesWhatANodeLeaves) {
  NodeRig rig;
  rig.folder.write("a.csd", steady("0.25"));
  rig.load("a");
  rig.trigger("Play", 0);
  rig.run(1);
  rig.player.reset();
  EXPECT_EQ(NodeRig::engines, 1);
  rig.service.step();
  EXPECT_EQ(NodeRig::engines, 0);
}

TEST(UnrealNode, WhatDoesNotFitIsReported) {
  NodeRig rig;
  rig.folder.write("wide.csd", document("", "f 0 z", 4));
  rig.load("wide");
  rig.set("Score", std::string(5000, 'i'));
  for (int count = 0; count < 1030; ++count) rig.trigger("Note On", 0);
  rig.run(1);
  EXPECT_TRUE(has(rig.log[Severity::warning], "4 output channels"));
  EXPECT_TRUE(has(rig.log[Severity::warning], "counts as empty"));
  EXPECT_TRUE(has(rig.log[Severity::warning], "6 events were dropped"));
}

TEST(UnrealNode, TextBecomesUtf8) {
  std::string text;
  text.reserve(32);
  EXPECT_TRUE(unreal::to_utf8(std::u16string_view(u"aß€🎵\xD800z"), text));
  EXPECT_EQ(text, "aß€🎵\uFFFDz");
}

}  // namespace
}  // namespace orchard::test
