// Csound calls our opcodes and hooks on a real audio thread. The sanitizer builds run these.
#include <atomic>
#include <cmath>
#include <thread>

#include "core/real_time.hpp"
#include "csound/backend/instance.hpp"
#include "csound/backend/opcode_unit.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

/// Plays a fifth of a second of a mono engine on another thread, and gives the peak.
float peak_on_audio_thread(Rig& rig) {
  float peak = 0;
  std::atomic<bool> is_done = false;
  std::jthread audio([&] {
    Signal out(96);
    for (int block = 0; block < 100; ++block, std::this_thread::yield()) {
      rig.engine->process({}, std::array{out.data()}, 96);
      for (const float sample : out) peak = std::max(peak, std::abs(sample));
    }
    is_done = true;
  });
  for (; !is_done; std::this_thread::yield()) rig.pump();
  audio.join();
  rig.pump();
  return peak;
}

/// Each piece of code sets `a1`, in two notes that start on the audio thread.
void expect_each_to_sound(const std::vector<std::string>& codes, bool fast) {
  for (const std::string& code : codes) {
    SCOPED_TRACE(code);
    Rig rig(Settings{.has_input = false, .fast = fast});
    must(
        rig.load(csd("ksmps = 32\n0dbfs = 1\ngi1 ftgen 1, 0, 1024, 10, 1\n"
                     "gi2 ftgen 2, 0, -3, -2, 0.3, 0.4, 0.5\n"
                     "instr 1\nain poscil 0.5, 220\n" +
                         code + "\nout a1\nendin",
                     "i 1 0.01 0.1\ni 1 0.12 0.05\nf 0 9")));
    EXPECT_GT(peak_on_audio_thread(rig), 0);
    EXPECT_EQ(rig.log(Level::error), "");
  }
}

TEST(CallbacksLive, FastOpcodesPlay) {
  expect_each_to_sound(
      {"a1 moogladder ain, 900, 0.5", "a1 moogladder ain, 900, 1.5", "a1 lpf18 ain, 900, 0.5, 0.2",
       "a1 diode_ladder ain, 900, 4", "a1, a2 reverbsc ain, ain, 0.8, 9000",
       "a1, a2 freeverb ain, ain, 0.8, 0.3", "a1 platerev 2, 2, 1, 0.73, 1, 5, 0.001, ain",
       "a1 vdelayx ain, a(0.01), 0.1, 32", "a1 ftconv ain, 1, 64",
       "f1 pvsanal ain, 256, 64, 256, 1\na1 pvsynth f1",
       "f1 pvsanal ain, 300, 75, 300, 1\na1 pvsynth f1"},
      true);
}

TEST(CallbacksLive, NativeOpcodesPlay) {
  const std::string bore = "iL[] fillarray 0.5\niR[] fillarray 0.01\niC[] fillarray 1\n";
  expect_each_to_sound(
      {"a1, a2 meshreverb ain, ain, 0, 1, 0.5", "a1 noisechorus ain, 0.02, 0.002, 1, 4",
       "a1 boundnoise 0.5, 1, 1", "iVoice[] fm4voice\na1 fm4op 0.5, 60, 100, iVoice",
       bore + "a1, a2 resontube ain, 0.5, iL, iR, iR, iC",
       bore + "a1, a2 reedtube a(0.6), 0.5, 0.5, iL, iR, iR, iC"},
      false);
}

TEST(CallbacksLive, CabbageOpcodesPlay) {
  Rig rig(Settings{.has_input = false});
  must(
      rig.load("<Cabbage>\nform size(100, 100)\n"
               "hslider bounds(0, 0, 50, 50) channel(\"gain\") range(0, 1, 0.25)\n</Cabbage>\n" +
               csd(R"csd(ksmps = 32
0dbfs = 1
instr 1
  cabbageCreate "label", "channel(\"late\") text(\"a\", \"b\")"
  SNames[] cabbageGetWidgetChannels
  kValues[], kTriggers[] cabbageGetValue SNames
  SName, kChanged cabbageChanged SNames
  kCount timeinstk
  cabbageSet 1, "late", "bounds", kCount, 2, 3, 4
  kBounds[] cabbageGet "late", "bounds"
  STexts[] cabbageGet "late", "text"
  SStem cabbageGetFileNoExtension "/a/b.wav"
  cabbageSetValue "left", kBounds[0]
  kGain cabbageGetValue "gain"
  out a(kGain)
endin)csd",
                   "i 1 0.01 9")));
  EXPECT_EQ(peak_on_audio_thread(rig), 0.25F);
  EXPECT_GT(rig.value("left"), 100);
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST(CallbacksLive, ADocumentPrintsReadsAFileAndPassesMidiOn) {
  Rig rig(Settings{.has_input = false});
  rig.folder.write("numbers.txt", "0.5 2 3\n");
  must(rig.load(csd(R"(ksmps = 32
0dbfs = 1
massign 0, 0
instr 1
  iTable ftgen 0, 0, 0, -23, "numbers.txt"
  kStatus, kChannel, kKey, kVelocity midiin
  printf "key %d\n", kStatus, kKey
  if kStatus != 0 then
    midiout kStatus, kChannel, kKey, kVelocity
  endif
  out a(table:i(0, iTable))
endin)",
                    "i 1 0.01 9")));
  rig.midi(4800, {0x90, 61, 100});
  EXPECT_EQ(peak_on_audio_thread(rig), 0.5F);
  EXPECT_TRUE(has(rig.log(Level::print), "key 61"));
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST(CallbacksLive, OurOpcodesStartAndPlayAsNodes) {
  Rig rig(Settings{.has_input = false, .fast = true});
  must(rig.load_patch(
      "'noise': {'type': 'opcode', 'name': 'boundnoise', 'set': {'in0': 0.5, 'in1': 1, 'in2': 1}},"
      "'fft': {'type': 'opcode', 'name': 'pvsanal', 'set': {'in1': 256, 'in2': 64, 'in3': 256, "
      "'in4': 1}}, 'ifft': {'type': 'opcode', 'name': 'pvsynth'}",
      "['noise.out0', 'fft.in0'], ['fft.out0', 'ifft.in0'], ['ifft.out0', 'output.in']"));
  for (const char* port : {"noise.play", "fft.play"}) rig.trigger(4800, port);
  EXPECT_GT(peak_on_audio_thread(rig), 0);
  EXPECT_EQ(rig.log(Level::error), "");
}

#if defined(ORCHARD_CHECKS_REAL_TIME)
void allocate_once() {
  const auto* volatile kept = new Signal(100);
  delete kept;
}

void allocate_in_opcode(const csound::Call& /*call*/) { allocate_once(); }

/// Csound runs out of memory and leaves this by longjmp, past the end of every scope inside the
/// call.
void die_in_opcode(const csound::Call& call) {
  call.allocate(call.state<csound::NoteMemory>(1), std::size_t{1} << 60U);
}

std::unique_ptr<csound::Instance> start_planted(const csound::OwnOpcodes& opcodes) {
  const Folder folder;
  std::vector<std::filesystem::path> files;
  const auto path = folder.write("planted.csd", csd("instr 1\nk1 planted\nendin", "i 1 0 1"));
  auto instance =
      must(csound::Instance::compile(must(csound::read_document(path, false, files)), {}, opcodes));
  must(instance->start({}, {}));
  instance->go_live();
  return instance;
}

template <auto Function>
csound::OwnOpcodes planted() {
  return {{{"planted", "k", "", 1, sizeof(csound::NoteMemory), nullptr,
            csound::opcode_function<Function>}},
          {},
          {}};
}

TEST(CallbacksLiveDeathTest, AnAllocationInsideAnOpcodeIsCaught) {
  const auto opcodes = planted<allocate_in_opcode>();
  const auto instance = start_planted(opcodes);
  EXPECT_DEATH([&]() noexcept ORCHARD_NONBLOCKING { instance->perform(); }(),
               "unsafe-library-call.*malloc");
}

TEST(CallbacksLiveDeathTest, TheCheckIsOnAgainAfterCsoundHasJumpedOutOfAnOpcode) {
  const auto opcodes = planted<die_in_opcode>();
  const auto instance = start_planted(opcodes);
  auto outcome = csound::Instance::Outcome::playing;
  [&]() noexcept ORCHARD_NONBLOCKING { outcome = instance->perform(); }();
  EXPECT_EQ(outcome, csound::Instance::Outcome::failed);
  EXPECT_DEATH([]() noexcept ORCHARD_NONBLOCKING { allocate_once(); }(),
               "unsafe-library-call.*malloc");
}

TEST(CallbacksLiveDeathTest, AnAllocationBetweenAnOpcodeNodesPeriodsIsCaught) {
  const auto host = must(csound::OpcodeHost::create({}, csound::own_opcodes()));
  csound::UnitGenerator unit(host, must(host->resolve("phasor", "a", "k")), 1);
  ASSERT_TRUE(unit.init(1));
  int periods = 0;
  const auto perform = [&]() noexcept ORCHARD_NONBLOCKING {
    unit.perform_while([&] { return ++periods < 3; }, allocate_once);
  };
  EXPECT_DEATH(perform(), "unsafe-library-call.*malloc");
}
#endif

}  // namespace
}  // namespace orchard::test
