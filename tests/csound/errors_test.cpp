// What happens when a document is wrong.
#include <cmath>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

std::string steady() { return csd("0dbfs = 1\ninstr 1\naout = 0.5\nout aout\nendin", "i1 0 9"); }

/// The first error of a document, whether at loading or in its first tenth of a second.
std::string first_error(Rig& rig, const std::string& document) {
  if (const auto loaded = rig.load(document); !loaded) return refusal(loaded);
  rig.run(4800);
  return rig.log(Level::error);
}

TEST(Errors, GiveTheUsersOwnLineAndCsoundsMessage) {
  struct Case {
    std::string orchestra;  // starts on line 3
    int line;
    std::string words;
  };
  const std::vector<Case> cases{
      {"instr 1\na1 oscl 1, 2\nendin", 4, "oscl"},
      {"instr 1\nfoo \"a\"\nendin", 4, "misspelt"},
      {"gi1 = 1 +\n\n\ninstr 1\nendin", 3, "gi1 = 1 +"},
      {"instr 1\n\na1 oscil 1, kfoo\nendin", 5, "'kfoo' used before defined"},
      {"instr 1\na1 oscil 1, kfoo * 2\n\nendin", 4, "'kfoo' used before defined"},
      {"instr 1\na1 oscil \"x\"\nendin", 4, "a oscil S"},
      {"instr 1\na1 = oscil(\"x\")\n\nendin", 4, "'oscil'"},
      {"instr 1\na1 oscil 1, $FOO\nendin", 4, "undefined macro $FOO"},
      {"\nOdbfs = 1\ninstr 1\nendin", 4, "starts with a zero"},
      {"\n#include \"nope.udo\"\n", 4, "nope.udo"},
      {"\ngi1 ftgen 0, 0, 0, 1, \"nope.wav\", 0, 0, 0", 4, "Failed to open file nope.wav"},
      {"instr 1\nS1 = {{\n\n}}\n/*\n*/\na1 diskin2 \"nope.wav\", 1\nendin", 9, "nope.wav"},
      {"instr 1\nk1[] init 2\nk2 = timeinstk()\nk3 = k1[k2]\nendin", 6, "out of range"},
      {"opcode Bad, a, 0\na1 oscil 1, 1, 77\nxout a1\nendop\ninstr 1\na2 Bad\nendin", 4,
       "ftable no. 77"}};
  for (const Case& c : cases) {
    Rig rig;
    const std::string error = first_error(rig, csd(c.orchestra, "i1 0 1"));
    EXPECT_TRUE(
        error.starts_with(rig.folder.path("sound.csd") + ":" + std::to_string(c.line) + ": "))
        << error;
    EXPECT_TRUE(has(error, c.words));
  }
}

TEST(Errors, NameTheIncludedFileAndKeepCountAfterIt) {
  Rig rig;
  rig.folder.write("parts/good.udo", "; one\n; two\n; three");
  rig.folder.write("parts/outer.udo", "\n#include \"inner.udo\"\n");
  rig.folder.write("parts/inner.udo", "instr 1\n\na1 oscl 1, 2\nendin\n");
  EXPECT_TRUE(has(first_error(rig, csd("#include \"parts/outer.udo\"")), "parts/inner.udo:3: "));
  EXPECT_TRUE(has(first_error(rig, csd("#include \"parts/good.udo\"\ninstr 1\na1 oscl 1\nendin")),
                  "sound.csd:5: "));
}

TEST(Errors, AScoreThatCsoundDiesOnIsAnErrorAndNotACrash) {
  Rig rig;
  EXPECT_TRUE(has(first_error(rig, csd("instr 1\nendin", "i1 0 1\n#include \"nope.sco\"")),
                  "sound.csd:8: "));
  EXPECT_TRUE(
      has(first_error(rig, csd("instr 1\nendin", "i1 0 [1 + (2]")), "sound.csd:6: in the score"));
}

TEST(Errors, BadSectionsAndOptionsAreNamed) {
  Rig rig;
  EXPECT_TRUE(has(refusal(rig.load("<CsoundSynthesizer>\n<CsInstruments>\ninstr 1")),
                  "sound.csd:2: <CsInstruments> is never closed"));
  EXPECT_TRUE(has(refusal(rig.load("hello")), "no <CsInstruments>"));
  EXPECT_TRUE(
      has(refusal(rig.load(csd("", "", "-r fast"))), "sound.csd:1: --sample-rate needs a number"));
  EXPECT_TRUE(has(refusal(rig.load(csd("nchnls = 9999"))), "at most 256 channels"));
  EXPECT_TRUE(
      has(refusal(rig.engine->load(rig.folder.path("nope.csd"))), "nope.csd: cannot read it"));
}

TEST(Errors, ARunTimeErrorSilencesTheNodeAndACorrectedFileBringsItBack) {
  for (const bool offline : {true, false}) {
    Rig rig(csd("ksmps = 48\n0dbfs = 1\ninstr 1\naout = 0.5\nout aout\nendin\ninstr 2\na1 oscil 1, "
                "1, 77\nendin",
                "i1 0 9\ni2 0.01 1"),
            {.offline = offline});
    const Signal out = rig.run(2000)[0];
    EXPECT_EQ(out[479], 0.5);
    EXPECT_EQ(first_sound(out, 480), -1);
    EXPECT_EQ(rig.frames_sent("finished"), std::vector<Frame>{480});
    EXPECT_TRUE(has(rig.log(Level::error), "sound.csd:10: INIT ERROR"));
    must(rig.load(steady()));
    EXPECT_EQ(rig.run(2000)[0].back(), 0.5);
  }
}

TEST(Errors, AFailedLoadLeavesSilenceAndTheNextOneWorks) {
  Rig rig;
  EXPECT_FALSE(rig.load(csd("nonsense here")));
  EXPECT_EQ(first_sound(rig.run(256)[0]), -1);
  must(rig.load(steady()));
  EXPECT_EQ(rig.run(1000)[0].back(), 0.5);
}

TEST(Errors, CsoundMayLeaveInMidPerformance) {
  Rig rig(csd("ksmps = 10\ninstr 1\nexitnow p4\nendin", "f 0 9"), {});
  rig.score(100, "i 1 0 1 0");
  rig.trigger(500, "play");
  rig.score(600, "i 1 0 1 3");
  rig.run(1000);
  EXPECT_EQ(rig.frames_sent("finished"), (std::vector<Frame>{100, 600}));
  EXPECT_EQ(std::ranges::count(rig.messages, Level::error, &Message::level), 1);
}

TEST(Errors, APlayThatCannotStartFinishesWithAnError) {
  for (const bool offline : {true, false}) {
    Rig rig(Settings{.offline = offline, .autoplay = false});
    rig.folder.write("table.txt", "1 2 3");
    must(rig.load(csd("gi1 ftgen 0, 0, 0, -23, \"table.txt\"")));
    std::filesystem::remove(rig.folder.path("table.txt"));
    rig.trigger(0, "play");
    rig.trigger(200, "play");
    rig.run(1000);
    EXPECT_TRUE(has(rig.log(Level::error), "sound.csd:3: "));
    EXPECT_EQ(rig.frames_sent("finished").size(), 1U);
    EXPECT_FALSE(rig.engine->is_playing());
  }
}

TEST(Errors, NanAndInfinityAreMutedAndReportedOnce) {
  for (const char* bad : {"sqrt(kbad)", "exp(-1000 * kbad)", "1e300"}) {
    Rig rig(csd(std::string("ksmps = 48\nnchnls = 2\n0dbfs = 1\ninstr 1\nkbad = -1\n") +
                    "kvalue = (timeinstk() > 10 ? " + bad +
                    " : 0.25)\naleft = kvalue\naright = 0.5\n" +
                    "out aleft, aright\nchnset kvalue * kvalue, \"meter\"\nendin",
                "i1 0 9"));
    const Audio out = rig.run(2000);
    EXPECT_EQ(out[0][479], 0.25);
    EXPECT_EQ(first_sound(out[0], 480), -1) << bad;
    EXPECT_EQ(out[1].back(), 0.5);
    EXPECT_TRUE(std::isfinite(rig.value("meter")));
    EXPECT_TRUE(has(rig.log(Level::warning), "NaN or infinity in the output at 0.010 s"));
    EXPECT_EQ(std::ranges::count(rig.messages, Level::warning, &Message::level), 1);
  }
}

TEST(Errors, NanAtTheInputDoesNotPoisonAFilter) {
  Rig rig(csd("ksmps = 1\ninstr 1\nout tone(inch(1), 5000)\nendin", "i1 0 9"));
  rig.input = {Signal(200, 0.5)};
  rig.input[0][3] = NAN;
  EXPECT_NEAR(rig.run(200)[0].back(), 0.5, 1e-6);
}

TEST(Printing, ReachesTheHostInWholeLinesAndOnlyFromWhatPlays) {
  Rig rig(
      csd("prints \"header\\n\"\ninstr 1\nprints \"a\"\nprints \"b %d\\n\", 7\nendin", "i1 0 9"),
      {});
  rig.run(640);
  EXPECT_EQ(rig.log(Level::print), "header\nab 7\n");
  EXPECT_EQ(rig.log(Level::warning), "");
}

TEST(Printing, AFloodIsCountedAndDoesNotHideAnError) {
  Rig rig(csd("ksmps = 1\ninstr 1\nprintf \"x\\n\", timeinstk()\nendin\ninstr 2\na1 oscil 1, 1, "
              "77\nendin",
              "i1 0 9\ni2 0.2 1"),
          {});
  rig.pumps = false;
  rig.run(10000);
  rig.pump();
  EXPECT_TRUE(has(rig.log(Level::warning), "messages were dropped"));
  EXPECT_TRUE(has(rig.log(Level::error), "sound.csd:8: "));
}

TEST(Printing, ANoteForAMissingInstrumentIsAWarning) {
  Rig rig(steady());
  rig.score(0, "i 99 0 1");
  EXPECT_EQ(rig.run(256)[0].back(), 0.5);
  EXPECT_TRUE(has(rig.log(Level::warning), "99"));
}

}  // namespace
}  // namespace orchard::test
