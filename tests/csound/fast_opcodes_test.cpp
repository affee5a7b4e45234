// Each fast opcode against Csound's own, over its arguments.
#include <gtest/gtest.h>

#include <string>

#include "csound/fast_sweep.hpp"

namespace orchard::test {
namespace {

using Words = std::initializer_list<std::string>;

TEST(FastMoogladder, AnyCutoffResonanceAndLevel) {
  for (const std::string& cutoff : Words{"30", "1500", "21000"}) {
    for (const std::string& resonance : Words{"-0.5", "0.6", "1"}) {
      const std::string rest = ", " + cutoff + ", " + resonance + "\n";
      expect_close({"a1 moogladder amix" + rest + "a2 moogladder amix * 1e-6" + rest +
                    "a3 moogladder asaw * 8" + rest + "a4 moogladder anoise * 1000" + rest});
    }
  }
}

TEST(FastMoogladder, MovingArgumentsAtEitherRate) {
  // The last two jump inside a period, and come back.
  for (const std::string& resonance :
       Words{"1.3 * aramp - 0.3", "0.3 + 0.5 * round(phasor:a(4000))"}) {
    expect_close({"ares = " + resonance + R"(
      a1 moogladder amix, 100 + 9000 * kramp, kramp - 0.2
      a2 moogladder amix, 100 + 9000 * aramp, kramp - 0.2
      a3 moogladder amix, 100 + 9000 * kramp, ares
      a4 moogladder amix, 1000 + 2000 * round(aramp), ares)"});
  }
}

TEST(FastMoogladder, StaysInPhaseThroughAMinuteOfOscillation) {
  expect_close(
      {"a1 moogladder mpulse(0.5, 0), 700, min(1.2, timeinsts() * 9)", "sr = 4000", "i1 0 60"});
}

TEST(FastMoogladder, ANoteThatStartsChaoticIsTheOriginals) {
  expect_original({"a1 moogladder asaw, 700, 1.1\na2 moogladder asaw, 15000, 1.5 - aramp"});
  expect_original({"a1 moogladder asaw, 700, p4, tival()", "", "i1 0 -0.1 1.1\ni1 0.1 0.1 0.5"});
  expect_close({"a1 moogladder asaw, 700, p4", "", "i1 0 0.1 1.1\ni1 0.2 0.1 0.5"});
}

TEST(FastMoogladder, InAnySetting) {
  expect_close_in_any_setting(
      "a1 = amix\na1 moogladder a1, 200 + 5000 * kramp, 0.8\n"
      "a2 = 200 + 5000 * aramp\na2 moogladder amix, a2, aramp");
  expect_close_when_skipping_init("a1 moogladder amix, 300, 0.9, iskip");
  expect_close({"a1 moogladder amix, 300, 0.9, 1"});
}

TEST(FastLpf18, AnyCutoffResonanceAndDistortion) {
  for (const std::string& cutoff : Words{"40", "2000", "21000"}) {
    for (const std::string& resonance : Words{"0", "0.9", "1"}) {
      const std::string rest = ", " + cutoff + ", " + resonance;
      expect_close({"a1 lpf18 amix" + rest + ", 0\na2 lpf18 amix * 1e-6" + rest +
                    ", 1\na3 lpf18 asaw * 8" + rest + ", 0.4\na4 lpf18 anoise" + rest + ", 30"});
    }
  }
}

TEST(FastLpf18, ANoteThatStartsChaoticIsTheOriginals) {
  expect_original({"a1 lpf18 asaw * 8, 15000, 1.5, 0.4\na2 lpf18 asaw, 23000, 0.5, 0"});
}

TEST(FastLpf18, InAnySetting) {
  expect_close_in_any_setting(R"(
    a1 lpf18 amix, 100 + 9000 * kramp, kramp, kramp
    a2 lpf18 amix, 100 + 9000 * aramp, kramp, 0.3
    a3 lpf18 amix, 900, aramp, kramp
    a4 = aramp
    a4 lpf18 amix, 900, 0.5, a4)");
  expect_close_when_skipping_init("a1 lpf18 amix, 300, 0.9, 0.2, iskip");
  expect_close({"a1 lpf18 amix, 300, 0.9, 0.2, 1"});
}

TEST(FastDiodeLadder, AnyCutoffFeedbackAndSaturation) {
  for (const std::string& cutoff : Words{"20", "1200", "23000"}) {
    for (const std::string& feedback : Words{"0", "9", "17"}) {
      const std::string call = " diode_ladder amix, " + cutoff + ", " + feedback;
      expect_close(
          {"a1" + call + "\na2" + call + ", 1\na3" + call + ", 1, 9\na4" + call + ", 2, 0.3"});
    }
  }
}

TEST(FastDiodeLadder, InAnySetting) {
  expect_close_in_any_setting(R"(
    a1 diode_ladder amix, 100 + 9000 * kramp, 16 * kramp, int(kramp * 4), 0.5 + 4 * kramp
    a2 diode_ladder amix, 100 + 9000 * aramp, 16 * kramp
    a3 diode_ladder amix, 900, 16 * aramp, 2
    a4 = amix
    a4 diode_ladder a4, 100 + 9000 * aramp, 16 * aramp, 1, 3)");
  expect_close_when_skipping_init("a1 diode_ladder amix, 300, 12, 1, 2, iskip");
  expect_original({"a1 diode_ladder amix, 300, 12, 1, 2, 1"});
}

TEST(FastReverbsc, AnyFeedbackCutoffRateAndWander) {
  for (const std::string& rest :
       Words{"0.6, 12000", "0.99, 300", "kramp, 20000 * kramp", "0.85, 0", "0.85, 9000, 5000, 20",
             "0.85, 9000, 44100, 0", "0.9, 9000, 0, 7.5", "0.9, 9000, 200000, 1"}) {
    expect_close(
        {"a1, a2 reverbsc asaw, anoise, " + rest + "\na3, a4 reverbsc amix, amix, 0.8, 8000", "",
         "i1 0 1.3"});
  }
  expect_original({"a1, a2 reverbsc asaw, anoise, 0.8, 9000, 100"});
  expect_original({"a1, a2 reverbsc asaw, anoise, 0.8, 9000, 0, 21"});
}

TEST(FastReverbsc, WandersInStepForAMinute) {
  expect_close({"a1, a2 reverbsc asaw, anoise, 0.95, 2000, 0, 3", "sr = 8000", "i1 0 60"});
}

TEST(FastReverbsc, InAnySetting) {
  expect_close_in_any_setting("a1 = amix\na2 = asaw\na1, a2 reverbsc a2, a1, 0.9, 7000", 4);
  expect_close_when_skipping_init("a1, a2 reverbsc asaw, anoise, 0.9, 7000, sr, 1, iskip");
  expect_close({"a1, a2 reverbsc asaw, anoise, 0.9, 7000, sr, 1, 1"});
}

TEST(FastFreeverb, AnyRoomDampingAndRate) {
  for (const std::string& rest : Words{"0, 0", "1, 1", "0.9, 0.35, sr", "kramp, kramp, 96000",
                                       "0.5, 0.5, 1000", "0.5, 0.5, 999", "0.5, 0.5, 22050"}) {
    expect_close({"a1, a2 freeverb asaw, anoise, " + rest});
  }
}

TEST(FastFreeverb, InAnySetting) {
  expect_close_in_any_setting(
      "a1 = amix\na1, a2 freeverb a1, a1, 0.9, 0.35\na4 = amix\na3, a4 freeverb a4, a4, 0.9, 0.35");
  expect_close_when_skipping_init("a1, a2 freeverb asaw, anoise, 0.9, 0.3, sr, iskip");
  expect_close({"a1, a2 freeverb asaw, anoise, 0.9, 0.3, sr, 1"});
}

constexpr const char* plate_tables = R"(
  gi1 ftgen 1, 0, -9, -2, 0.3, 0.39, 0.4, 30, 0.86, 0.8, -7, 0.999, 3
  gi2 ftgen 2, 0, -9, -2, 0.2, 0.67, 1.6, -20, 0.999, 0.8, 0, 0, 0
)";

TEST(FastPlaterev, AnyEdgesShapeAndLoss) {
  for (const std::string& edges : Words{"0", "1", "2", "1.6", "int(kramp * 11) % 3"}) {
    expect_close({"a1, a2, a3 platerev 1, 2, " + edges + ", 0.73, 25, 5, 0.001, asaw, anoise, amix",
                  plate_tables, "i1 0 0.1"});
  }
  for (const std::string& rest : Words{"1, 20, 0.3, 0", "1.9, 60, 20, 0.5", "0.3, 30, 2, 0.01"})
    expect_close({"a1 platerev 2, 1, 1, " + rest + ", asaw, anoise", plate_tables, "i1 0 0.1"});
  expect_close(
      {"a1, a2 platerev 1, 2, 1, 0.73, 1, 5, 0.001, amix, amix", plate_tables, "i1 0 0.01"});
  expect_original({"a1 platerev 1, 3, 1, 0.73, 20, 5, 0.001, amix", plate_tables});
}

TEST(FastPlaterev, InAnySetting) {
  expect_close_in_any_setting(
      plate_tables + std::string("a1 = amix\na1, a2 platerev 1, 2, 2, 0.8, 90, 3, 0.01, a1, asaw"));
}

TEST(FastVdelayx, EveryFormAtAnyQualityAndDelay) {
  for (const std::string& kind : Words{"vdelayx", "vdelayxw"}) {
    // The ring may be shorter than the window, and the delay whole, negative or past the end.
    for (const std::string& rest :
         Words{"0.02 * aramp, 0.05, 4", "0.01 + 0.001 * anoise, 0.05, 1", "0.02 * aramp, 0.05, 22",
               "0.3123 * aramp - 0.15, 0.01, 64", "0.001 * aramp, 0.002, 5000",
               "0.01 * aramp, 0, 8", "(round(aramp * 40) + round(aramp) / 2) / sr, 0.05, 16"}) {
      const std::string notes = "i1 0 0.06";
      expect_close(
          {"a1 " + kind + " amix, " + rest + "\na2, a3 " + kind + "s asaw, anoise, " + rest, "",
           notes});
      expect_close({"a1, a2, a3, a4 " + kind + "q asaw, anoise, amix, aramp, " + rest, "", notes});
    }
  }
}

TEST(FastVdelayx, InAnySetting) {
  expect_close_in_any_setting(R"(
    a1 = 0.02 * aramp
    a1 vdelayx amix, a1, 0.05, 16
    a2 = amix
    a2 vdelayxw a2, 0.02 * aramp, 0.05, 16
    a3 = asaw
    a4 = anoise
    a3, a4 vdelayxs a4, a3, 0.02 * aramp, 0.05, 8)",
                              4);
  expect_close({"a1 vdelayx amix, 0.02 * aramp, 0.05, 32", "ksmps = 1"});
  expect_close_when_skipping_init(
      "a1 vdelayx amix, 0.03 + aramp / 99, 0.05, 8, iskip\na2 vdelayxw amix, 0.03 + aramp / 99, "
      "0.05, 8, iskip");
  expect_original({"a1 vdelayx amix, aramp / 99, 0.05, 8, 1"});
}

/// Both as it is and transposed, where a frequency that is out by a whole turn in a hop would show.
std::string vocoder(const std::string& arguments, const std::string& sound = "amix") {
  return "f1 pvsanal " + sound + ", " + arguments +
         "\na1 pvsynth f1\nf2 pvscale f1, 1.26\na2 pvsynth f2\nk3, k4 pvsbin f1, 3\na3 = k3\na4 = "
         "k4";
}

TEST(FastVocoder, AnySizeHopAndWindow) {
  for (const std::string& arguments :
       Words{"1024, 256, 1024, 1", "64, 32, 64, 0", "2048, 128, 4096, 2", "512, 100, 512, 0",
             "1000, 250, 1000, 1", "256, 64, 777, 0", "255, 33, 100, 1", "512, 128, 512, -1"}) {
    expect_close({vocoder(arguments), "gi1 ftgen 1, 0, 4096, 20, 5, 1"});
  }
  expect_original({vocoder("64, 8, 64, 1"), "", "i1 0 0.02"});
  expect_original({vocoder("32, 32, 32, 1")});
  expect_original({vocoder("512, 400, 512, 1")});
}

TEST(FastVocoder, SilenceImpulsesAndTonesWhosePhasesTie) {
  for (const std::string& sound : Words{"mpulse(0.5, -384)", "poscil:a(0.5, sr / 16)", "a(0.5)",
                                        "amix * (int(kramp * 3) % 2)", "asaw * 1e-5"}) {
    expect_close({vocoder("1024, 256, 1024, 1", sound)});
  }
}

TEST(FastVocoder, StaysInPhaseForAMinute) {
  expect_close({vocoder("256, 64, 256, 1"), "sr = 4000", "i1 0 60"});
}

TEST(FastVocoder, InAnySetting) {
  expect_close_in_any_setting(vocoder("1024, 256, 1024, 1"));
  expect_close_when_skipping_init(vocoder("512 * (iskip + 1), 128, 1024, 1, 0, iskip"));
}

constexpr const char* response = "gi1 ftgenonce 0, 0, -9001, 21, 6, 1\n";

TEST(FastFtconv, AnyPartitionStretchAndChannels) {
  for (const std::string& rest : Words{"16", "128", "512, 300", "64, -700", "256, 100, 1030"}) {
    expect_close({std::string(response) + "a1 ftconv amix, gi1, " + rest});
    expect_close({std::string(response) + "a1, a2, a3 ftconv amix, gi1, " + rest});
  }
  expect_close(
      {std::string(response) + "a1, a2, a3, a4, a5, a6, a7, a8 ftconv amix, gi1, 64\na1 += a8"});
  for (const std::string& rest :
       Words{"gi1, 8", "gi1, 4096", "gi1, 100", "gi1, 64, 9001", "77, 64"})
    expect_original({std::string(response) + "a1 ftconv amix, " + rest});
}

TEST(FastFtconv, ALongResponseInShortPartitions) {
  expect_close({"a1 ftconv amix, 1, 64", "gi1 ftgen 1, 0, 65536, 21, 1, 1", "i1 0 1.5"});
}

TEST(FastFtconv, InAnySetting) {
  const std::string table = response;
  expect_close_in_any_setting(table + "a1 = amix\na1, a2 ftconv a1, gi1, 128");
  expect_close_when_skipping_init(table + "a1 ftconv amix, gi1, 128, 0, 0, iskip");
}

}  // namespace
}  // namespace orchard::test
