// Reading documents: their forms, their options and the files that they name.
#include "files/sound_writer.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

constexpr const char* shows_p4 = "0dbfs = 1\ninstr 1\naout = p4\nout aout\nendin\n";

void write_steady_sound(const std::string& path, float level) {
  std::filesystem::create_directories(std::filesystem::path(path).parent_path());
  const Signal samples(4800, level);
  const auto writer = must(SoundWriter::create(path, {1, 48000}));
  must(writer->write(std::array{samples.data()}, 0, 4800));
  must(writer->commit());
}

float level_of(Rig& rig, const std::string& document) {
  must(rig.load(document));
  const float level = rig.run(1500)[0].back();
  EXPECT_EQ(rig.log(Level::error), "");
  return level;
}

float level_of(const std::string& document) {
  Rig rig;
  return level_of(rig, document);
}

TEST(Document, AnOrchestraPlaysTheScoreBesideIt) {
  for (const char* given : {"piece.orc", "piece.sco"}) {
    Rig rig;
    rig.folder.write("piece.orc", shows_p4);
    rig.folder.write("piece.sco", "i1 0 2 0.25\ne");
    must(rig.engine->load(rig.folder.path(given)));
    EXPECT_EQ(rig.run(64)[0].back(), 0.25);
    EXPECT_EQ(rig.engine->info().seconds, 2);
  }
}

TEST(Document, TagsMayBeInAnyCaseOnOneLineAndAmongOtherText) {
  const std::string orchestra = shows_p4;
  EXPECT_EQ(level_of("<csoundsynthesizer><CSINSTRUMENTS>" + orchestra +
                     "</csInstruments><CsScore>i1 0 1 0.5</CsScore>"),
            0.5);
  EXPECT_EQ(
      level_of("Put code in <CsInstruments> tags.\n<Cabbage>\n<CsScore>\n</Cabbage>\n" +
               csd(orchestra + "; </CsInstruments>\ngS1 = {{\n</CsInstruments>\n}}", "i1 0 1 0.5") +
               "<bsbPanel>" + '\0' + "\n<CsScore>"),
      0.5);
}

TEST(Document, CharactersPastedFromAWebPageAreUnderstood) {
  EXPECT_EQ(
      level_of(csd(
          "0dbfs\u00A0=\u00A01\ninstr 1\naout = strlen(\u201Cab\u201D) \u2212 p4\nout aout\nendin",
          "i1\u00A00 1 0.5")),
      1.5);
}

TEST(Document, OptionsThatShapeTheSoundAreKeptAndDevicesAreNot) {
  const std::string options =
      "csound -odac -iadc -Ma -+rtaudio=jack -b 64 -B256 -dWf ; -r 8000\n"
      "--omacro:A=0.25 /* -k 1 */ --smacro:B=2 -o out.wav --ksmps=7 -r44100 -t 120";
  Rig rig;
  EXPECT_EQ(level_of(rig, csd("0dbfs = 1\ninstr 1\naout = $A * p4\nout aout\nendin", "i1 0 6 $B",
                              options)),
            0.5);
  const Info info = rig.engine->info();
  EXPECT_EQ(info.sample_rate, 44100);
  EXPECT_EQ(info.period_frames, 7);
  EXPECT_EQ(info.seconds, 3);
  EXPECT_FALSE(std::filesystem::exists("out.wav"));
}

TEST(Document, TheLimiterOptionStillLimits) {
  EXPECT_EQ(level_of(csd(shows_p4, "i1 0 1 3", "--limiter=0.5")), 0.5);
}

TEST(Document, MidiOptionsRouteKeysToFields) {
  Rig rig(csd(shows_p4, "", "-M0 --midi-key=4"));
  rig.midi(0, {0x90, 61, 100});
  EXPECT_EQ(rig.run(64)[0].back(), 61);
}

TEST(Document, TheLengthOfTheScoreIsKnownAhead) {
  const auto seconds = [](const std::string& score, const std::string& more = "") {
    return Rig(csd("instr 1, Named\n" + more + "\nendin", score)).engine->info().seconds;
  };
  constexpr double endless = std::numeric_limits<double>::infinity();
  EXPECT_EQ(seconds("i1 1 2\ni \"Named\" 0 4"), 4);
  EXPECT_EQ(seconds("t 0 120\ni1 0 2\ns\ni1 0 2\ne 5"), 6);
  EXPECT_EQ(seconds(""), endless);
  EXPECT_EQ(seconds("f 0 z"), endless);
  EXPECT_EQ(seconds("i1 0 [60 * 60 * 24 * 7]"), endless);
  EXPECT_EQ(seconds("f 0 z", "event_i \"e\", 0, 1"), std::nullopt);
}

/// Runs a test in a working directory whose files have the same names as the document's own.
class AmongDecoys : public ::testing::Test {
 protected:
  void SetUp() override {
    write_steady_sound(rig.folder.path("samples/a b.wav"), 0.25F);
    write_steady_sound(decoys_.path("samples/a b.wav"), 0.75F);
    rig.folder.write("level.inc", "#define LEVEL #0.25#");
    decoys_.write("level.inc", "#define LEVEL #0.75#");
    rig.folder.write("level.txt", "0.25\n");
    decoys_.write("level.txt", "0.75\n");
    decoys_.write(".csound6rc", "--0dbfs=100\n--sample-accurate\n-+skip_seconds=5\n");
    std::filesystem::current_path(decoys_.path());
  }
  void TearDown() override { std::filesystem::current_path(home_); }

  Rig rig;

 private:
  Folder decoys_;
  std::filesystem::path home_ = std::filesystem::current_path();
};

TEST_F(AmongDecoys, PathsResolveBesideTheDocument) {
  const auto body = [](const std::string& lines, const std::string& score = "") {
    return csd("0dbfs = 1\ninstr 1\n" + lines + "\nout aout\nendin", score + "\ni1 0 1");
  };
  EXPECT_EQ(level_of(rig, body("aout diskin2 \"samples/a b.wav\"")), 0.25);
  EXPECT_EQ(level_of(rig, body("aout diskin2 \"./samples\\\\a b.wav\"")), 0.25);
  EXPECT_EQ(level_of(rig, body("aout = table:i(9, 1)", "f1 0 0 -1 \"samples/a b.wav\" 0 0 0")),
            0.25);
  EXPECT_EQ(level_of(rig, body("aout = filepeak(\"samples/a b.wav\")")), 0.25);
  EXPECT_EQ(level_of(rig, body("#include \"level.inc\"\naout = $LEVEL")), 0.25);
  EXPECT_EQ(
      level_of(rig, body("Sline, iline readfi \"level.txt\"\naout = strtod(strsub(Sline, 0, 4))")),
      0.25);
  EXPECT_EQ(level_of(rig, csd(shows_p4, "#include \"level.inc\"\ni1 0 1 $LEVEL")), 0.25);
}

TEST_F(AmongDecoys, SearchFoldersInTheOptionsStartAtTheDocument) {
  EXPECT_EQ(level_of(rig, csd("0dbfs = 1\ninstr 1\nout diskin2:a(\"a b.wav\")\nendin", "i1 0 1",
                              "--env:SSDIR+=samples")),
            0.25);
}

TEST(Document, AnIncludeMayBeGuardedOrHidden) {
  Rig rig;
  rig.folder.write("self.inc", "#ifndef LEVEL\n#define LEVEL #0.5#\n#include \"self.inc\"\n#end\n");
  EXPECT_EQ(
      level_of(rig,
               csd("0dbfs = 1\n#include \"self.inc\"\n#ifdef NEVER\n#include \"nope.inc\"\n#end\n"
                   "instr 1\naout = $LEVEL\nout aout\nendin",
                   "i1 0 1")),
      0.5);
}

TEST(Document, ALaterPlayIsNotSpoiltByAnIncludeThatHasSinceBroken) {
  Rig rig;
  rig.folder.write("body.inc", shows_p4);
  EXPECT_EQ(level_of(rig, csd("#include \"body.inc\"", "i1 0 1 0.5")), 0.5);
  rig.folder.write("body.inc", "broken (");
  rig.trigger(0, "play");
  EXPECT_EQ(rig.run(64)[0].back(), 0.5);
}

TEST(Document, EmbeddedFilesAreReadAndNeverLeaveTheirFolder) {
  const auto with = [](const std::string& part) {
    return part + "\n" +
           csd("0dbfs = 1\ngi1 ftgen 1, 0, 0, -23, \"t.txt\"\ninstr 1\naout = table:i(0, 1)\nout "
               "aout\nendin",
               "i1 0 1");
  };
  Rig rig;
  EXPECT_EQ(level_of(rig, with("<CsFileB filename=\"t.txt\">\nMC4y\nNSAxCg==\n</CsFileB>")), 0.25);
  EXPECT_EQ(level_of(rig, with("<CsFile filename=t.txt>\n0.5 1\n</CsFile>")), 0.5);
  EXPECT_FALSE(std::filesystem::exists(rig.folder.path("t.txt")));
  EXPECT_TRUE(has(refusal(rig.load(with("<CsFile filename=\"a/../../t.txt\">\n</CsFile>"))),
                  "sound.csd:1: an embedded file needs a name inside"));
}

}  // namespace
}  // namespace orchard::test
