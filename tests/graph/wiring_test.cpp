// What wires carry, and what happens as they come and go.
#include <cmath>

#include "support/rig.hpp"
#include "support/steps.hpp"

namespace orchard::test {
namespace {

constexpr Settings deaf{.has_input = false, .offline = true};
constexpr int fade = 480;

std::string level(const std::string& name, double value) {
  return "'" + name + "': {'type': 'affine', 'set': {'offset': " + std::to_string(value) + "}}";
}

std::string wire(const std::string& op, const std::string& from, const std::string& to) {
  return "{'op': '" + op + "', 'from': '" + from + "', 'to': '" + to + "'}";
}

double faded(Frame frame, Frame start) {
  return std::clamp(static_cast<double>(frame - start) / fade, 0.0, 1.0);
}

TEST(Wiring, WiresAtTheStartDoNotFadeAndLaterOnesDoFromTheirFrame) {
  Rig rig(deaf);
  must(rig.load_patch(level("a", 1) + "," + level("b", 2) + "," + level("c", 4),
                      "['a.out', 'output.in']"));
  must(rig.apply(wire("connect", "b.out", "output.in")));
  must(rig.apply(wire("connect", "c.out", "output.in"), 101));
  must(rig.apply(wire("disconnect", "a.out", "output.in"), 333));
  must(rig.apply("{'op': 'remove', 'node': 'b'}", 1001));
  rig.use_random_blocks(1);
  const Signal out = rig.run(2000)[0];
  for (int i = 0; i < 2000; ++i) {
    ASSERT_NEAR(out[i], 1 - faded(i, 333) + 2 * (1 - faded(i, 1001)) + 4 * faded(i, 101), 1e-5)
        << i;
  }
}

TEST(Wiring, MonoSpreadsChannelsPairAndOneCanBePicked) {
  Rig rig(Settings{.block_multiple = 32, .offline = true});
  must(rig.engine->load(
      rig.folder.write("a.orchard", R"({"orchard": 1, "channels": {"in": 2, "out": 3},
    "nodes": {"one": {"type": "affine", "set": {"offset": 8}}},
    "connections": [["input.out", "output.in"], ["one.out", "output.in"], ["input.out:0", "output.in:2"]]})")));
  rig.input = {Signal(64, 1), Signal(64, 2)};
  EXPECT_EQ(rig.run(64), (Audio{Signal(64, 9), Signal(64, 10), Signal(64, 9)}));
}

TEST(Wiring, ANodeKeepsRunningWhileUnpluggedAndKeepsItsState) {
  Rig rig(deaf);
  must(rig.load_patch("'a': {'type': 'count'}", "['a.out', 'output.in']"));
  must(rig.apply(wire("disconnect", "a.out", "output.in"), 100));
  must(rig.apply("{'op': 'add', 'node': 'other', 'type': 'count'}", 700));
  must(rig.apply(wire("connect", "a.out", "output.in"), 1000));
  const Signal out = rig.run(2000)[0];
  EXPECT_EQ(out[900], 0);
  EXPECT_EQ(out[1999], 2000);
}

TEST(Wiring, ACycleIsRefusedWithItsPathAndChangesNothing) {
  Rig rig(deaf);
  must(rig.load_patch(level("a", 1) + "," + level("b", 0) + "," + level("c", 0),
                      "['a.out', 'b.in'], ['b.out', 'c.in'], ['c.out', 'output.in']"));
  EXPECT_TRUE(has(refusal(rig.apply(wire("connect", "c.out", "a.in"))), "a -> b -> c -> a"));
  EXPECT_TRUE(has(refusal(rig.apply(wire("connect", "b.level", "b.gain"))), "b -> b"));
  EXPECT_TRUE(has(
      refusal(rig.apply(
          "{'op': 'batch', 'commands': [{'op': 'set', 'port': 'a.offset', 'value': 5},"
          "{'op': 'add', 'node': 'd', 'type': 'count'}," +
          wire("connect", "d.out", "output.in") + "," + wire("connect", "c.out", "b.in") + "]}")),
      "b -> c -> b"));
  EXPECT_EQ(rig.run(1000)[0], Signal(1000, 1));
  EXPECT_TRUE(has(refusal(rig.apply("{'op': 'undo'}")), "nothing to undo"));
}

TEST(Wiring, WiresThatMakeNoSenseAreRefused) {
  Rig rig(deaf);
  must(rig.load_patch(level("a", 1) + ", 't': {'type': 'ticker'}", "['a.out', 'output.in']"));
  const auto reason = [&](const char* from, const char* to) {
    return refusal(rig.apply(wire("connect", from, to)));
  };
  EXPECT_TRUE(has(reason("a.in", "output.in"), "starts at an output"));
  EXPECT_TRUE(has(reason("input.out", "a.level"), "ends at an input"));
  EXPECT_TRUE(has(reason("t.tick", "a.gain"), "ports of one type"));
  EXPECT_TRUE(has(reason("a.out:1", "output.in"), "no channel 'a.out:1'"));
  EXPECT_TRUE(has(reason("a.ot", "output.in"), "did you mean 'a.out'?"));
  EXPECT_TRUE(has(reason("a.out", "outptu.in"), "did you mean 'output'?"));
  EXPECT_TRUE(has(reason("a.out", "output.in"), "already"));
  EXPECT_TRUE(has(refusal(rig.apply(wire("disconnect", "input.out", "a.in"))), "is not connected"));
}

TEST(Wiring, TwoNodesCanSwapPlacesWithoutAClick) {
  Rig rig(deaf);
  must(rig.load_patch(level("a", 0.25) + "," + level("b", 0.5),
                      "['a.out', 'b.in'], ['b.out', 'output.in']"));
  must(rig.apply("{'op': 'batch', 'commands': [" + wire("disconnect", "a.out", "b.in") + "," +
                     wire("connect", "b.out", "a.in") + "]}",
                 100));
  const Signal out = rig.run(1000)[0];
  EXPECT_EQ((Signal{out.front(), out.back()}), (Signal{0.75, 0.5}));
  EXPECT_LT(largest_step(out), 0.001);
}

TEST(Wiring, AFeedbackNodeClosesALoopWithOnePeriodOfDelay) {
  Rig rig(Settings{.block_multiple = 16, .offline = true});
  must(
      rig.load_patch("'half': {'type': 'affine', 'set': {'gain': 0.5}}, 'loop': {'type': "
                     "'feedback', 'channels': 1}",
                     "['input.out', 'half.in'], ['half.out', 'loop.in'], ['loop.out', 'half.in'], "
                     "['half.out', 'output.in']",
                     "'period': 16"));
  rig.input = {Signal(128)};
  rig.input[0][3] = 1;
  Signal expected(128);
  for (int echo = 0; echo < 8; ++echo) expected[3 + 16 * echo] = std::ldexp(0.5F, -echo);
  EXPECT_EQ(rig.run(128)[0], expected);
}

TEST(Wiring, ARunawayLoopStaysFinite) {
  Rig rig(deaf);
  must(rig.load_patch(
      "'a': {'type': 'affine', 'set': {'gain': 8, 'offset': 1}}, 'loop': {'type': 'feedback'}",
      "['a.out', 'loop.in'], ['loop.out', 'a.in'], ['a.out', 'output.in']"));
  EXPECT_TRUE(std::isfinite(rig.run(9000)[0].back()));
}

TEST(Wiring, InfinityFromADeviceNeverReachesTheHost) {
  Rig rig(deaf);
  must(rig.load_patch("'a': {'type': 'affine', 'set': {'offset': 1e300}}",
                      "['a.out', 'output.in']"));
  EXPECT_EQ(rig.run(256)[0], Signal(256));
  EXPECT_EQ(std::ranges::count(rig.messages, Level::warning, &Message::level), 1);
  EXPECT_TRUE(has(rig.log(Level::warning), "NaN or infinity"));
}

TEST(Wiring, AudioDrivesAControlOncePerPeriodWithinItsRange) {
  Rig rig(deaf);
  must(rig.load_patch("'n': {'type': 'count'}," + level("one", 1) + ", 'a': {'type': 'affine'}",
                      "['n.out', 'a.gain'], ['one.out', 'a.in'], ['a.out', 'output.in']",
                      "'period': 4"));
  rig.use_random_blocks(3);
  EXPECT_EQ(rig.run(12)[0], (Signal{1, 1, 1, 1, 5, 5, 5, 5, 8, 8, 8, 8}));
}

TEST(Wiring, AControlFollowsItsWiresAndGoesBackToItsOwnValue) {
  Rig rig(deaf);
  must(rig.load_patch(level("x", 2) + "," + level("y", 3) + "," + level("a", 1),
                      "['a.out', 'output.in']"));
  must(rig.apply(wire("connect", "x.level", "a.offset"), 64));
  must(rig.apply(wire("connect", "y.level", "a.offset"), 1000));
  must(rig.apply("{'op': 'set', 'port': 'a.offset', 'value': -1}", 1600));
  must(rig.apply(
      "{'op': 'batch', 'commands': [{'op': 'remove', 'node': 'x'}, {'op': 'remove', 'node': 'y'}]}",
      2000));
  const Signal out = rig.run(3000)[0];
  EXPECT_EQ((Signal{out[63], out[999], out[1999], out[2999]}), (Signal{1, 2, 5, -1}));
  // The steepest part is the last half of the last fade, from 2.5 to -1.
  EXPECT_LT(largest_step(out), 7.01 * 32 / fade);
}

TEST(Wiring, ADocumentsControlOutputDrivesAnotherDocument) {
  Rig rig(deaf);
  rig.folder.write("from.csd",
                   csd("ksmps = 32\ninstr 1\nchnset timeinstk(), \"n\"\nendin", "i1 0 9"));
  rig.folder.write(
      "to.csd",
      csd("ksmps = 32\n0dbfs = 1\ninstr 1\nout upsamp(chnget:k(\"n\"))\nendin", "i1 0 9"));
  must(rig.load_patch(
      "'a': {'type': 'csd', 'file': 'from.csd'}, 'b': {'type': 'csd', 'file': 'to.csd'}",
      "['a.n', 'b.n'], ['b.out', 'output.in']"));
  const Signal out = rig.run(320)[0];
  for (int period = 0; period < 10; ++period) EXPECT_EQ(out[32 * period], period + 1);
}

TEST(Wiring, SetCanRamp) {
  Rig rig(deaf);
  must(rig.load_patch(level("a", 1), "['a.out', 'output.in']"));
  must(rig.apply("{'op': 'set', 'port': 'a.offset', 'value': 3, 'ramp': 0.01}", 320));
  const Signal out = rig.run(1000)[0];
  for (int i = 0; i < 1000; i += 32) EXPECT_NEAR(out[i], 1 + 2 * faded(i, 320), 1e-6) << i;
}

TEST(Wiring, EventsKeepTheirFramesAndCuttingAMidiWireEndsItsNotes) {
  Rig rig(deaf);
  must(rig.load_patch("'t': {'type': 'ticker', 'every': 50}, 'h': {'type': 'hear'}",
                      "['t.tick', 'h.poke'], ['t.notes', 'h.midi'], ['h.out', 'output.in']"));
  must(rig.apply(wire("disconnect", "t.notes", "h.midi"), 75));
  const Signal out = rig.run(128)[0];
  constexpr float note = 1 + 0x92;
  constexpr float offs = 2 * 0xB2;
  EXPECT_EQ((Signal{out[49], out[50], out[74], out[75], out[100]}),
            (Signal{0, note, note, note + offs, note + offs + 1}));
}

TEST(Wiring, FinishedStartsTheNextDocumentOnTheSameFrame) {
  Rig rig(deaf);
  rig.folder.write("a.csd",
                   csd("ksmps = 7\n0dbfs = 1\ninstr 1\naout = chnget:k(\"x\")\nout aout\nendin",
                       "i1 0 [70 / 48000]"));
  must(
      rig.load_patch("'a': {'type': 'csd', 'file': 'a.csd', 'set': {'x': 1}},"
                     "'b': {'type': 'csd', 'file': 'a.csd', 'set': {'x': 2}, 'autoplay': false}",
                     "['a.finished', 'b.play'], ['a.out', 'output.in'], ['b.out', 'output.in']"));
  Signal expected(200);
  std::fill_n(expected.begin(), 140, 2);
  std::fill_n(expected.begin(), 70, 1);
  EXPECT_EQ(rig.run(200)[0], expected);
  EXPECT_FALSE(rig.engine->is_playing());
}

TEST(Wiring, ADocumentThatIsAddedStartsOnItsFrame) {
  Rig rig(deaf);
  rig.folder.write("a.csd", csd("ksmps = 10\ninstr 1\nendin", "i1 0 0.01"));
  must(rig.load_patch("", ""));
  must(rig.apply("{'op': 'add', 'node': 'a', 'type': 'csd', 'file': 'a.csd'}", 77));
  rig.run(1000);
  EXPECT_EQ(rig.frames_sent("a.finished"), std::vector<Frame>{77 + 480});
}

TEST(Latency, PathsOfDifferentLatencyCancelExactlyThroughRebuilds) {
  Rig rig;
  rig.folder.write("through.csd", csd("ksmps = 10\ninstr 1\nout inch(1)\nendin", "i1 0 9"));
  must(rig.load_patch(
      "'a': {'type': 'late', 'frames': 77}, 'b': {'type': 'csd', 'file': 'through.csd'},"
      "'flip': {'type': 'affine', 'set': {'gain': -1}}",
      "['input.out', 'a.in'], ['a.out', 'b.in'], ['b.out', 'output.in'],"
      "['input.out', 'flip.in'], ['flip.out', 'output.in']"));
  const int latency = rig.engine->info().latency_frames;
  EXPECT_EQ(latency, 31 + 77 + 8);
  for (int edit = 0; edit < 9; ++edit) {
    must(rig.apply("{'op': 'add', 'type': 'count', 'node': 'n" + std::to_string(edit) + "'}",
                   211 * edit));
  }
  must(rig.apply(wire("disconnect", "flip.out", "output.in"), 3000));
  rig.input = {noise(5000, 1)};
  rig.use_random_blocks(2);
  const Signal out = rig.run(5000)[0];
  EXPECT_GE(first_sound(out), 3000);
  EXPECT_TRUE(std::equal(out.begin() + 4000, out.end(), rig.input[0].begin() + 4000 - latency));
}

TEST(Latency, ControlsAndEventsAreAlignedToo) {
  Rig rig(deaf);
  must(rig.load_patch(
      "'t': {'type': 'ticker', 'every': 100}, 'slow': {'type': 'late', 'frames': 64},"
      "'h': {'type': 'hear'}, 'n': {'type': 'count'}, 'a': {'type': 'affine'}",
      "['slow.out', 'h.in'], ['t.tick', 'h.poke'], ['h.out', 'a.in'], ['n.out', 'a.offset'], "
      "['a.out', 'output.in']"));
  rig.trigger(10, "h.poke");
  const Signal out = rig.run(200)[0];
  EXPECT_EQ((Signal{out[63], out[64], out[73], out[74], out[163], out[164]}),
            (Signal{0, 1, 1, 2, 98, 99}));
  EXPECT_EQ(rig.frames_sent("t.tick"), std::vector<Frame>{164});
}

TEST(Latency, AChainOfDocumentsAddsNoneBeyondTheEdge) {
  for (const auto& [multiple, latency] : {std::pair{1, 31}, {64, 0}}) {
    Rig rig(Settings{.block_multiple = multiple, .offline = true});
    rig.folder.write("t.csd", csd("ksmps = 16\ninstr 1\nout inch(1)\nendin", "i1 0 9"));
    must(rig.load_patch(
        "'a': {'type': 'csd', 'file': 't.csd'}, 'b': {'type': 'csd', 'file': 't.csd'}",
        "['input.out', 'a.in'], ['a.out', 'b.in'], ['b.out', 'output.in']"));
    if (multiple == 1) rig.use_random_blocks(4);
    rig.input = {Signal(1024)};
    rig.input[0][500] = 1;
    EXPECT_EQ(rig.engine->info().latency_frames, latency);
    EXPECT_EQ(first_sound(rig.run(1024)[0]), 500 + latency);
  }
}

}  // namespace
}  // namespace orchard::test
