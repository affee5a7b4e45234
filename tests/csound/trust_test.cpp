// Every command here only makes a file in the test's own folder, and no test opens a socket.
#include "support/rig.hpp"

namespace orchard::test {
namespace {

class Trust : public ::testing::Test {
 protected:
  [[nodiscard]] std::string touch() const { return "touch " + rig.folder.path("ran"); }
  [[nodiscard]] bool ran() const { return std::filesystem::exists(rig.folder.path("ran")); }

  /// Everything that is said against a document, at loading or as it plays.
  std::string complaints(const std::string& document) {
    if (const auto loaded = rig.load(document); !loaded) return refusal(loaded);
    rig.messages.clear();
    rig.run(2000);
    return rig.log(Level::error);
  }

  Rig rig;
};

TEST_F(Trust, AShellCommandIsRefusedByNameAndLineBeforeAnythingRuns) {
  const std::string said = complaints(csd("\ni1 system_i 1, \"" + touch() + "\""));
  EXPECT_TRUE(has(said, "sound.csd:4: the opcode system_i is refused"));
  EXPECT_TRUE(has(said, "--allow-system"));
  EXPECT_FALSE(ran());
}

TEST_F(Trust, AMacroOrAnIncludeDoesNotHideIt) {
  rig.folder.write("x.udo", "\n\ni1 system_i 1, \"" + touch() + "\"\n");
  EXPECT_TRUE(
      has(complaints(csd("#include \"x.udo\"")), "x.udo:3: the opcode system_i is refused"));
  EXPECT_TRUE(has(complaints(csd("#define A #syst#\ni1 $A.em_i 1, \"" + touch() + "\"")),
                  "system_i is refused"));
  EXPECT_FALSE(ran());
}

TEST_F(Trust, NorDoesCodeThatIsCompiledWhilePlaying) {
  const std::string call = "i1 system_i 1, \"" + touch() + "\"\n";
  rig.folder.write("x.orc", call);
  rig.folder.write(
      "x.csd", "<CsoundSynthesizer>\n<CsInstruments>\n</CsInstruments>\n<CsScore bin=\"" + touch() +
                   "\">\n</CsScore>\n</CsoundSynthesizer>\n");
  for (const std::string& line :
       {"i1 compilestr {{" + call + "}}", std::string("i1 compileorc \"x.orc\""),
        std::string("i1 compilecsd \"x.csd\"")}) {
    EXPECT_TRUE(has(complaints(csd("instr 1\n" + line + "\nendin", "i1 0 1")), "is refused"))
        << line;
  }
  EXPECT_FALSE(ran());
}

TEST_F(Trust, NetworkSerialAndForeignCodeAreRefusedEvenIfNeverPlayed) {
  for (const std::string line :
       {R"(OSCsend 1, "127.0.0.1", 9, "/a", "f", 1)", "socksend k(1), \"127.0.0.1\", 9, 64",
        "serialEnd 1", "dssilist", "pyruni \"pass\""}) {
    const std::string name = line.substr(0, line.find(' '));
    EXPECT_TRUE(has(complaints(csd("instr 9\n" + line + "\nendin")),
                    "sound.csd:4: the opcode " + name + " is refused"));
  }
}

TEST_F(Trust, SoAreScoreProgramsLibrariesPortsPipesAndUrls) {
  EXPECT_TRUE(has(complaints("<CsInstruments>\n</CsInstruments>\n<CsScore bin=\"" + touch() +
                             "\">\n</CsScore>"),
                  "sound.csd:3: <CsScore bin="));
  EXPECT_TRUE(
      has(complaints(csd("", "", "--opcode-lib=x.so")), "sound.csd:1: --opcode-lib is refused"));
  EXPECT_TRUE(has(complaints(csd("", "", "--port=9")), "--port is refused"));
  EXPECT_TRUE(has(complaints(csd("", "", "-L \"|" + touch() + "\"")), "is refused"));
  EXPECT_TRUE(has(complaints(csd("#include \"http://127.0.0.1:9/x\"")), "sound.csd:3: the URL"));
  EXPECT_FALSE(ran());
}

TEST_F(Trust, TheSameWordsInStringsAndCommentsAreHarmless) {
  EXPECT_EQ(complaints(csd("; system_i\ngksystem init 1\nprints \"system OSCsend http://x\\n\"")),
            "");
}

TEST_F(Trust, AHostMayAllowThem) {
  Rig trusting(Settings{.offline = true, .allow_system = true});
  must(trusting.load(csd("i1 system_i 1, \"" + touch() + "\"")));
  EXPECT_TRUE(ran());
  must(
      trusting.load("<CsInstruments>\ninstr 1\nendin\n</CsInstruments>\n<CsScore bin=\"cp\">\ni1 0 "
                    "3\n</CsScore>"));
  EXPECT_EQ(trusting.engine->info().seconds, 3);
}

}  // namespace
}  // namespace orchard::test
