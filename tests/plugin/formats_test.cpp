// The checks of pluginval and clap-validator, and more, for all four formats.
#include <dlfcn.h>

#include <cmath>
#include <filesystem>
#include <random>
#include <thread>

#include "export/export.hpp"
#include "heap/counter.hpp"
#include "plugin/guest.hpp"
#include "plugin/take.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

namespace fs = std::filesystem;

constexpr int latency = 31;  // of a period of 32, when a host promises nothing of its blocks
enum EffectKnob : std::size_t { gain, mode, tone, level };

std::string effect(const std::string& more_widgets = "") {
  return R"(<Cabbage>
form caption("Effect") pluginId("efct")
rslider channel("gain") range(0, 2, 1) text("Gain")
combobox channel("mode") items("Once", "Twice", "Thrice")
rslider channel("tone") range(20, 20000, 440, 0.3) valuePostfix(" Hz")
)" + more_widgets +
         "vmeter channel(\"level\")\n</Cabbage>\n" +
         csd(R"code(nchnls = 2
0dbfs = 1
instr 1
kgain = cabbageGetValue:k("gain") * chnget:k("mode")
Sline = "alpha(0.5) text(\"a text that is too long to be kept in place\")"
cabbageSet 1, "tone", Sline
cabbageSet 1, "gain", "bounds", kgain, 2, 3, 4
cabbageSetValue "level", kgain / 8
outs inch(1) * kgain, inch(2) * kgain
endin)code",
             "i1 0 3600");
}

/// Sounds each key's number as a steady level, and sends all MIDI back one channel higher.
const std::string keys = csd(R"(ksmps = 1
0dbfs = 1
massign 0, 1
instr 1
out a(notnum() / 128)
endin
instr 2
kstatus, kchannel, kfirst, ksecond midiin
if kstatus > 0 then
  midiout kstatus, kchannel + 1, kfirst, ksecond
endif
endin)",
                             "i2 0 1000");

std::string mono(const std::string& body, const std::string& score = "i1 0 3600", int ksmps = 32) {
  return csd("ksmps = " + std::to_string(ksmps) + "\n0dbfs = 1\ninstr 1\n" + body + "\nendin",
             score);
}

Signal scaled_and_late(const Signal& input, float factor, int frames = latency) {
  Signal output(input.size());
  for (std::size_t i = frames; i < input.size(); ++i) output[i] = input[i - frames] * factor;
  return output;
}

class Format : public ::testing::TestWithParam<std::string> {
 protected:
  void make(const std::string& text, const std::string& name = "sound.csd") {
    exported =
        must(plugin::export_plugin({folder.write(name, text), GetParam(), folder.path("out")}));
  }

  [[nodiscard]] std::unique_ptr<Guest> open() const {
    const std::string& format = GetParam();
    if (format == "lv2") return open_lv2(exported.path);
    return (format == "ladspa" ? open_ladspa
            : format == "vst3" ? open_vst3
                               : open_clap)(exported.binary);
  }

  std::unique_ptr<Guest> start(const std::string& text, const std::string& name = "sound.csd") {
    make(text, name);
    auto guest = open();
    if (!guest->activate(48000)) throw std::runtime_error("it did not activate");
    return guest;
  }

  Folder folder;
  plugin::Exported exported;
  const Audio stereo{noise(2000, 1), noise(2000, 2)};
};

class EventFormat : public Format {};
class StateFormat : public Format {};

const auto name_of = [](const auto& test) { return test.param; };
INSTANTIATE_TEST_SUITE_P(, Format, ::testing::Values("ladspa", "lv2", "vst3", "clap"), name_of);
INSTANTIATE_TEST_SUITE_P(, EventFormat, ::testing::Values("lv2", "vst3", "clap"), name_of);
INSTANTIATE_TEST_SUITE_P(, StateFormat, ::testing::Values("vst3", "clap"), name_of);

TEST_P(Format, DescribesItsParametersAndKeepsItsIdentifiersWhenOneIsAdded) {
  make(effect());
  auto guest = open();
  EXPECT_EQ(guest->id, exported.identifier);
  ASSERT_EQ(guest->knobs.size(), 4);
  const std::vector<Knob> before = guest->knobs;
  const std::array<Knob, 4> expected{{{"Gain", {}, 0, 2, 1},
                                      {"mode", {}, 1, 3, 1},
                                      {"tone", {}, 20, 20000, 440},
                                      {"level", {}, 0, 1, 0, true}}};
  for (std::size_t i = 0; i < expected.size(); ++i) {
    EXPECT_EQ(std::tie(before[i].name, before[i].min, before[i].max, before[i].is_output),
              std::tie(expected[i].name, expected[i].min, expected[i].max, expected[i].is_output));
    EXPECT_NEAR(before[i].start, expected[i].start, 1e-9);
  }
  // Saved projects hold these, so they are fixed for good.
  const std::map<std::string, std::pair<std::string, std::string>> ids{
      {"ladspa", {"10304702", "4"}},
      {"lv2", {"urn:orchard:sound:efct", "gain"}},
      {"vst3", {"BE3C03E80FBC6E76B9BD13565B2365DB", "1117604042"}},
      {"clap", {"orchard.sound.efct", "1117604042"}}};
  EXPECT_EQ(std::pair(guest->id, before[gain].id), ids.at(GetParam()));

  guest.reset();
  make(effect("checkbox channel(\"added\")\n"));
  guest = open();
  EXPECT_EQ(guest->id, ids.at(GetParam()).first);
  ASSERT_EQ(guest->knobs.size(), 5);
  for (const std::size_t knob : {gain, mode, tone})
    EXPECT_EQ(guest->knobs[knob].id, before[knob].id);
}

TEST_P(Format, PlaysInTuneAtEveryRate) {
  make(mono("out poscil(0.5, 1000)"));
  const auto guest = open();
  for (const double rate : {8000, 11025, 22050, 44100, 48000, 88200, 96000, 176400, 192000}) {
    ASSERT_TRUE(guest->activate(rate));
    const Signal sound = play(*guest, {})[0];
    for (int i = 0; i < std::ssize(sound); ++i) {
      ASSERT_NEAR(sound[i], 0.5 * std::sin(2 * M_PI * 1000 * i / rate), 1e-5) << rate << " Hz";
    }
  }
}

TEST_P(Format, GivesTheSameSoundInAnyBlocksAndInPlace) {
  const auto guest = start(effect());
  for (unsigned seed = 0; seed < 6; ++seed) {
    ASSERT_TRUE(guest->activate(48000));
    const Audio output = play(*guest, {.input = stereo,
                                       .changes = {{0, gain, 0.5}},
                                       .next_block = random_blocks(seed),
                                       .in_place = seed % 2 == 1});
    for (const int channel : {0, 1})
      EXPECT_EQ(output[channel], scaled_and_late(stereo[channel], 0.5));
  }
}

TEST_P(Format, ForgetsItsSoundAndKeepsItsValuesWhenActivatedAgain) {
  const auto guest = start(mono(R"(out delay(inch(1), 0.01) * chnget:i("gain"))"));
  play(*guest, {.input = stereo, .changes = {{0, gain, 0.25}}});
  ASSERT_TRUE(guest->activate(48000));
  EXPECT_EQ(play(*guest, {.input = stereo})[0], scaled_and_late(stereo[0], 0.25, latency + 480));
}

TEST_P(Format, TakesEachChangeAtThePeriodOfItsFrame) {
  const std::string patch =
      R"({"orchard": 1, "channels": {"in": 0, "out": 1}, "expose": {"x": "a.x"},
    "nodes": {"a": {"type": "csd", "file": "x.csd"}}, "connections": [["a.out", "output.in"]]})";
  const std::string document = mono("aout = chnget:k(\"x\")\nout aout");
  folder.write("x.csd", document);
  for (const auto& [text, name] :
       {std::pair(document, "sound.csd"), std::pair(patch, "patch.orchard")}) {
    Take take{.frames = 8000, .next_block = [] { return 4000; }};
    for (int frame = 5; frame < take.frames; frame += 7)
      take.changes.push_back({frame, 0, frame / 8192.0});
    const Signal sound = play(*start(text, name), take)[0];
    for (int i = 32; i < take.frames; ++i) {
      const int last_change = (i / 32 * 32 - 5) / 7 * 7 + 5;
      ASSERT_EQ(sound[i], last_change / 8192.0) << name << " at " << i;
    }
  }
}

TEST_P(Format, StaysWithinItsRangeUnderRandomParameters) {
  const auto guest = start(effect());
  std::mt19937 random(1);
  const std::array<double, 4> odd{NAN, INFINITY, -1e30, 1e30};
  Take take{.input = {Signal(20000, 1), Signal(20000, 1)},
            .frames = 20000,
            .next_block = random_blocks(1)};
  for (int frame = 0; frame < 19000; frame += static_cast<int>(random() % 9)) {
    const std::size_t knob = random() % 3;
    const double value =
        std::uniform_real_distribution(guest->knobs[knob].min, guest->knobs[knob].max)(random);
    take.changes.push_back({frame, knob, random() % 10 == 0 ? odd[random() % 4] : value});
  }
  take.changes.insert(take.changes.end(), {{19000, gain, 0.5}, {19000, mode, 3}});
  const Signal sound = play(*guest, take)[0];
  EXPECT_TRUE(std::ranges::all_of(sound, [](float sample) { return sample >= 0 && sample <= 6; }));
  EXPECT_EQ(sound.back(), 1.5);
  EXPECT_EQ(guest->values[level], 1.5 / 8);
}

TEST_P(Format, ReportsTheLatencyThatItHas) {
  folder.write("inner.csd", mono("out inch(1)", "i1 0 3600", 10));
  const std::vector<std::pair<std::string, std::string>> inputs{
      {mono("out inch(1)", "i1 0 3600", 1), "one.csd"},
      {mono("out inch(1)", "i1 0 3600", 10), "ten.csd"},
      {mono("out inch(1)", "i1 0 3600", 256), "long.csd"},
      {"<csLADSPA>\nLatency=100\n</csLADSPA>\n" + mono("out delay(inch(1), 100 / sr)"),
       "declared.csd"},
      {R"({"orchard": 1, "nodes": {"a": {"type": "csd", "file": "inner.csd"}},
           "connections": [["input.out:0", "a.in"], ["a.out", "output.in"]]})",
       "patch.orchard"}};
  std::vector<int> reported;
  for (const auto& [text, name] : inputs) {
    const auto guest = start(text, name);
    const Audio output = play(*guest, {.input = {Signal{1}}, .next_block = random_blocks(2)});
    EXPECT_EQ(first_sound(output[0]), reported.emplace_back(guest->latency())) << name;
  }
  EXPECT_EQ(reported, (std::vector{0, 9, 255, 131, 39}));
}

TEST_P(Format, CarriesAnyChannelLayout) {
  const auto guest =
      start(csd("ksmps = 32\nnchnls = 11\nnchnls_i = 3\n0dbfs = 1\ninstr 1\noutch 11, inch(3), 2, "
                "inch(1)\nendin",
                "i1 0 1"));
  ASSERT_EQ(std::pair(guest->inputs, guest->outputs), std::pair(3, 11));
  const Audio output = play(*guest, {.input = {stereo[0], {}, stereo[1]}});
  EXPECT_EQ(output[1], scaled_and_late(stereo[0], 1));
  EXPECT_EQ(output[10], scaled_and_late(stereo[1], 1));
  EXPECT_EQ(first_sound(output[0]), -1);
}

TEST_P(Format, KeepsGoingWhenItsScoreRunsOut) {
  const Signal late = scaled_and_late(stereo[0], 1, latency + 96);
  EXPECT_EQ(play(*start(mono("out delay(inch(1), 0.002)", "i1 0 0.01")), {.input = stereo})[0],
            late);
  // One that reads its note's length is played again instead, with no gap.
  const Signal again =
      play(*start(mono("out inch(1) * p3 * 100", "i1 0 0.01"), "again.csd"), {.input = stereo})[0];
  EXPECT_EQ(again, scaled_and_late(stereo[0], 1));
}

TEST_P(Format, FiresAnExposedTriggerWhenItRises) {
  folder.write("blip.csd", mono("out a(1)", "i1 0 0.002"));
  const auto guest =
      start(R"({"orchard": 1, "channels": {"in": 0, "out": 1}, "expose": {"go": "a.play"},
    "nodes": {"a": {"type": "csd", "file": "blip.csd", "autoplay": false}},
    "connections": [["a.out", "output.in"]]})",
            "patch.orchard");
  const Signal sound = play(*guest, {.changes = {{301, 0, 1}, {900, 0, 1}, {1200, 0, 0}}})[0];
  EXPECT_EQ(first_sound(sound), 301);
  EXPECT_EQ(first_sound(sound, 301 + 96), -1);
}

TEST_P(Format, TurnsOffTheOtherButtonsOfARadioGroup) {
  const auto guest = start(R"(<Cabbage>
button channel("a") radioGroup(1) value(1)
button channel("b") radioGroup(1)
button channel("c") value(1)
</Cabbage>
)" + mono(R"(aout = chnget:k("a") + 2 * chnget:k("b") + 4 * chnget:k("c")
out aout)"));
  const Signal sound = play(*guest, {.changes = {{64, 1, 1}}})[0];
  EXPECT_EQ(std::pair(sound[63], sound[64]), std::pair(5.F, 6.F));
  // The other two formats cannot tell their hosts.
  EXPECT_EQ(guest->values[0], GetParam() == "vst3" || GetParam() == "clap" ? 0 : 1);
}

TEST_P(Format, Runs64InstancesApartOnSeveralThreads) {
  make(effect());
  std::vector<std::unique_ptr<Guest>> guests(64);
  std::ranges::generate(guests, [&] { return open(); });
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int first = 0; first < 64; first += 16) {
    threads.emplace_back([&, first] {
      for (int i = first; i < first + 16; ++i) ASSERT_TRUE(guests[i]->activate(48000));
      for (int i = first; i < first + 16; ++i) {
        const float factor = static_cast<float>(i) / 32;
        EXPECT_EQ(play(*guests[i], {.input = stereo, .changes = {{0, gain, factor}}})[0],
                  scaled_and_late(stereo[0], factor));
      }
    });
  }
}

TEST_P(Format, LeavesNothingBehindWhenLoadedAndUnloaded) {
  make(effect());
  const auto count = [](const fs::path& path) {
    return std::distance(fs::directory_iterator(path), fs::directory_iterator());
  };
  fs::create_directory(folder.path("tmp"));
  setenv("TMPDIR", folder.path("tmp").c_str(), 1);
  const auto descriptors = count("/proc/self/fd");
  for (int round = 0; round < 10; ++round) {
    auto guest = open();
    ASSERT_TRUE(guest->activate(48000));
    EXPECT_EQ(play(*guest, {.input = stereo})[1], scaled_and_late(stereo[1], 1));
    EXPECT_EQ(count(folder.path("tmp")), 1);
    guest.reset();
    EXPECT_EQ(dlopen(exported.binary.c_str(), RTLD_NOW | RTLD_NOLOAD), nullptr);
    EXPECT_EQ(count(folder.path("tmp")), 0);
  }
  EXPECT_EQ(count("/proc/self/fd"), descriptors);
  unsetenv("TMPDIR");
}

TEST_P(Format, AllocatesNothingWhileItProcesses) {
  for (const std::string& text : {effect(), keys}) {
    const auto guest = start(text);
    Audio audio(2, Signal(512));
    std::array channels{audio[0].data(), audio[1].data()};
    std::vector<Change> changes;
    for (int i = 0; i < 100 && !guest->knobs.empty(); ++i)
      changes.push_back({i * 5, i % 3U, 1 + i / 100.0});
    const std::vector<Midi> midi{{3, {0x90, 60, 100}}, {50, {0xB0, 1, 2}}, {400, {0x80, 60, 0}}};
    const auto blocks = [&] {
      for (int i = 0; i < 20; ++i) {
        process(*guest, {channels, channels, 512, changes, midi, Song{100, 1.0 * i}});
      }
    };
    // Csound makes room for a first note, which also shows that the counting works.
    EXPECT_NE(count_heap_calls(blocks), 0);
    EXPECT_EQ(count_heap_calls(blocks).value_or(0), 0);
  }
}

TEST_P(EventFormat, TakesAndSendsMidiAtItsFrame) {
  const auto guest = start(keys);
  Take take{.midi = {{101, {0x90, 64, 100}},
                     {333, {0xB2, 7, 99}},
                     {500, {0xE1, 5, 70}},
                     {777, {0x80, 64, 3}}},
            .next_block = random_blocks(3)};
  const Signal sound = play(*guest, take)[0];
  Signal expected(sound.size());
  std::fill(&expected[101], &expected[777], 0.5);
  EXPECT_EQ(sound, expected);
  for (Midi& midi : take.midi) ++midi.bytes[0];
  EXPECT_EQ(take.sent, take.midi);
}

TEST_P(EventFormat, SurvivesANoteThatFails) {
  const auto guest = start(mono("out oscil(0, 1, notnum() == 60 ? 99 : -1) + 1", ""));
  const Signal sound = play(*guest, {.midi = {{0, {0x90, 60, 100}}, {640, {0x90, 61, 100}}}})[0];
  EXPECT_EQ(first_sound(sound), 640);
}

TEST_P(EventFormat, FollowsTheHostsTransport) {
  const auto guest = start(csd(R"(ksmps = 32
nchnls = 3
0dbfs = 1
giplugin chnget "IS_A_PLUGIN"
instr 1
abeats = chnget:k("HOST_PPQ_POS")
atempo = chnget:k("HOST_BPM") * giplugin
ametre = chnget:k("TIME_SIG_NUM") * chnget:k("IS_PLAYING")
out abeats, atempo, ametre
endin)",
                               "i1 0 3600"));
  EXPECT_TRUE(guest->knobs.empty());
  EXPECT_EQ(play(*guest, {.frames = 64})[1][0], 120);
  const Audio output = play(*guest, {.song = Song{90, 2}});
  EXPECT_NEAR(output[0][1600], 2 + 1600 * 1.5 / 48000, 1e-6);
  EXPECT_EQ(std::pair(output[1][0], output[2][0]), std::pair(90.F, 3.F));
}

TEST_P(EventFormat, APatternFollowsTheHostAndAMappedPedalGoesToACue) {
  folder.write("band.csd", mono("out a(p4 + chnget:i(\"lift\"))\nturnoff", "f0 z", 1));
  make(R"({"orchard": 1, "channels": {"in": 0, "out": 1}, "nodes": {
    "band": {"type": "csd", "file": "band.csd"}, "clock": {"type": "transport"},
    "bar": {"type": "pattern", "to": "band.score", "instr": 1, "rhythm": [1],
            "fields": {"p4": [1, 2]}}},
    "connections": [["band.out", "output.in"]], "map": [{"cc": 64, "port": "cues.go"}],
    "cues": [{"name": "up", "commands": [{"op": "set", "port": "band.lift", "value": 10}]}]})",
       "song.orchard");
  const auto guest = open();
  ASSERT_TRUE(guest->activate(48000));
  EXPECT_EQ(play(*guest, {})[0], Signal(2000));
  // A beat is 4000 frames, and the host starts half way through one.
  const Signal sound =
      play(*guest, {.frames = 12000, .midi = {{7000, {0xB0, 64, 127}}}, .song = Song{720, 2.5}})[0];
  Signal expected(12000);
  expected[2000] = 1;
  expected[6000] = 2;
  expected[10000] = 11;
  EXPECT_EQ(sound, expected);
  // The host goes back to the start.
  EXPECT_EQ(play(*guest, {.song = Song{720, 0}})[0][0], 11);
}

TEST_P(StateFormat, RestoresItsStateFromShortReads) {
  const auto guest = start(effect());
  play(*guest, {.changes = {{7, gain, 0.25}, {8, mode, 2}, {9, tone, 1234.5}}});
  const std::string state = guest->save(3);
  for (const bool is_active : {false, true}) {
    const auto other = open();
    ASSERT_TRUE(!is_active || other->activate(48000));
    ASSERT_TRUE(other->load(state, is_active ? 1 : 17));
    ASSERT_TRUE(is_active || other->activate(48000));
    EXPECT_NEAR(other->values[tone], 1234.5, 1e-6);
    EXPECT_EQ(other->save(4096), state);
    EXPECT_EQ(play(*other, {.input = stereo})[0], scaled_and_late(stereo[0], 0.5));
  }
}

TEST_P(StateFormat, OpensAStateOfVersionOneWhateverHasBeenAddedOrRemoved) {
  const auto guest = start(effect());
  play(*guest, {.changes = {{0, gain, 2}}});
  ASSERT_TRUE(
      guest->load(R"({"orchard-state":1,"values":{"gone":5.0,"mode":3.0,"tone":1e9}})", 64));
  EXPECT_EQ(guest->values[tone], 20000);
  EXPECT_EQ(play(*guest, {.input = stereo})[0].back(), 3 * stereo[0][1999 - latency]);
}

TEST_P(StateFormat, RefusesEmptyAndGarbageStateAndStaysAsItWas) {
  const auto guest = start(effect());
  play(*guest, {.changes = {{0, gain, 0.5}}});
  const std::string good = guest->save(64);
  std::string random(100000, 0);
  std::ranges::generate(random, std::mt19937(1));
  for (const std::string& bad :
       {std::string(), random, good.substr(0, good.size() - 2), std::string(100000, '['),
        std::string("[]"), std::string(R"({"orchard-state":2,"values":{}})"),
        std::string(R"({"orchard-state":1,"values":{"gain":2,"mode":[]}})")}) {
    EXPECT_FALSE(guest->load(bad, 4096)) << bad.substr(0, 40);
    EXPECT_EQ(guest->save(64), good);
  }
}

TEST_P(StateFormat, SavesWhatTheDocumentSetsAndTheChoiceOfAMenuOfStrings) {
  const auto guest = start(R"(<Cabbage>
hslider channel("x") range(0, 8, 1)
combobox channel("name") channelType("string") items("a", "bb", "ccc") value("bb")
</Cabbage>
)" + mono(R"(Sname, kchanged cabbageGetValue "name"
cabbageSetValue "x", strlenk(Sname), kchanged
aout = chnget:k("x")
out aout)"));
  EXPECT_EQ(play(*guest, {})[0].back(), 2);
  EXPECT_EQ(play(*guest, {.changes = {{0, 1, 2}}})[0].back(), 3);
  EXPECT_EQ(guest->values[0], 3);
  EXPECT_TRUE(has(guest->save(64), R"({"name":"ccc","x":3.0})"));
}

TEST_P(StateFormat, TurnsValuesIntoTextAndBack) {
  const auto guest = start(effect());
  EXPECT_EQ(guest->text_of(mode, 2), "Twice");
  EXPECT_EQ(guest->value_of(mode, "Thrice"), 3);
  EXPECT_EQ(guest->text_of(tone, 1000), "1000 Hz");
  EXPECT_NEAR(guest->value_of(tone, "250.5 Hz").value(), 250.5, 1e-9);
  EXPECT_EQ(guest->value_of(gain, "loud"), std::nullopt);
}

TEST_P(StateFormat, ReportsADeclaredTailOrElseAnEndlessOne) {
  EXPECT_GE(start(effect())->tail(), 0x7FFFFFFFU);
  EXPECT_EQ(start("<csVSTfx>\nTail=1.5\n</csVSTfx>\n" + mono("out inch(1)"))->tail(), 72000);
}

TEST(Clap, ClearsItsSoundOnReset) {
  const Folder folder;
  const auto input = folder.write("echo.csd", mono("out delay(inch(1), 1)"));
  const auto guest = open_clap(must(plugin::export_plugin({input, "clap", folder.path()})).binary);
  ASSERT_TRUE(guest->activate(48000));
  play(*guest, {.input = {noise(2000, 1)}});
  guest->reset();
  // It may have to wait for its own thread to make a fresh instance.
  for (int i = 0; i < 200; ++i) {
    play(*guest, {.frames = 32});
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  EXPECT_EQ(first_sound(play(*guest, {.frames = 48000})[0]), -1);
}

}  // namespace
}  // namespace orchard::test
