// The fast opcodes, each against Csound's own in the same document.
#include <fmt/core.h>

#include "players.hpp"

namespace orchard::bench {
namespace {

struct FastCall {
  std::string name;
  std::string outputs;  ///< "f" for a spectrum, or an "a" for each audio output
  /// The opcode and its arguments. It may read `ain`, its spectrum `fsource`, and `kturn` and
  /// `aturn`, which swing between 0 and 1.
  std::string call;
  int blocks = 32;
  int copies = 8;  ///< enough that the input signals and the host take little of the time
  int ksmps = period_frames;
};

/// The document that is timed spends nothing on mixing, so only one output of one copy is heard,
/// and a spectrum is not heard at all. With `mixes_all`, every output of every copy is heard, and
/// each spectrum is resynthesised twice: as it is, and transposed. Resynthesis alone would undo a
/// wrong window, and give the input back.
std::string fast_document(const FastCall& work, bool mixes_all) {
  std::string text = fmt::format(R"(ksmps = {}
gi1 ftgen 1, 0, -96000, 21, 6, 0.01
gi2 ftgen 2, 0, -6, -2, 0.3, 0.39, 0.39, 0.32, 0.86, 0.79
instr 1
  ain = 0.7 * phasor:a(110) + rand:a(0.1) - 0.35
  aturn = 0.5 + poscil:a(0.5, 0.7)
  kturn = k(aturn)
)",
                                 work.ksmps);
  if (work.call.ends_with("fsource")) text += "fsource pvsanal ain, 1024, 256, 1024, 1\n";
  std::string results = "a0";
  for (std::size_t i = 1; i < work.outputs.size(); ++i) results += fmt::format(", a{}", i);
  for (int copy = 0; copy < work.copies; ++copy) {
    if (work.outputs == "f") {
      text += fmt::format("f{} {}\n", copy, work.call);
      text += mixes_all ? fmt::format("a0 = pvsynth(f{0}) + pvsynth(pvscale(f{0}, 1.25))\n", copy)
                        : "a0 = ain\n";
    } else {
      text += fmt::format("{} {}\n", results, work.call);
    }
    for (std::size_t i = 0; mixes_all && i < work.outputs.size(); ++i)
      text += fmt::format("outch {}, a{} / {}\n", 1 + i % 2, i, 1 + i / 2);
  }
  return document(text + (mixes_all ? "endin" : "outs a0, a0\nendin"), "i1 0 z");
}

void measure_fast(const FastCall& work) {
  constexpr int rounds = 15;
  const Settings settings{.block_multiple = block_frames, .has_input = false, .fast = true};
  {
    const std::string text = fast_document(work, true);
    const StockCsound stock(text);
    const auto engine = engine_for("fast.csd", text, settings);
    expect_same(output_of(stock), {output_of(*engine)}, rounds * work.blocks);
  }
  const std::string text = fast_document(work, false);
  const StockCsound stock(text);
  const auto engine = engine_for("fast.csd", text, settings);
  const AudioBuffer out(2, block_frames);
  const auto theirs = [&] { stock.perform(work.blocks * block_frames / work.ksmps); };
  const auto ours = [&] {
    for (int block = 0; block < work.blocks; ++block)
      engine->process({}, out.channels(), block_frames);
  };
  const auto times = median_seconds(
      {[&] { return seconds_of(theirs); }, [&] { return seconds_of(ours); }}, rounds);
  expect_same(output_of(stock), {output_of(*engine)}, work.blocks);
  report("speed", times[0] / times[1]);
}

}  // namespace

void add_fast(Benchmarks& all) {
  const std::vector<FastCall> calls{
      {"moogladder", "a", "moogladder ain, 500 + 3000 * kturn, 0.7"},
      {"reverbsc", "aa", "reverbsc ain, ain, 0.85, 10000"},
      {"freeverb", "aa", "freeverb ain, ain, 0.85, 0.35, sr"},
      {"pvsanal", "f", "pvsanal ain, 1024, 256, 1024, 1"},
      {"pvsynth", "a", "pvsynth fsource"},
      {"ftconv", "a", "ftconv ain, 1, 1024", 32, 2},
      {"diode_ladder", "a", "diode_ladder ain, 500 + 3000 * kturn, 12, 1, 2"},
      {"lpf18", "a", "lpf18 ain, 500 + 3000 * kturn, 0.7, 0.5"},
      {"platerev", "aa", "platerev 2, 2, 1, 0.73, 1, 5, 0.001, ain, ain", 2, 1},
      {"vdelayx", "a", "vdelayx ain, 0.02 + aturn / 99, 0.1, 1024", 8, 2},
      // The rest are the forms that gain least.
      {"moogladder_overdriven", "a", "moogladder ain * 30, 3000, 0.7"},
      {"moogladder_audio_cutoff", "a", "moogladder ain, 500 + 3000 * aturn, 0.7"},
      {"lpf18_distorted", "a", "lpf18 ain * 5, 3000, 0.9, 20"},
      {"diode_ladder_linear", "a", "diode_ladder ain, 500 + 3000 * kturn, 12"},
      {"diode_ladder_audio_cutoff", "a", "diode_ladder ain, 500 + 3000 * aturn, 12"},
      {"diode_ladder_ksmps_1", "a", "diode_ladder ain, 500 + 3000 * kturn, 12", 32, 8, 1},
      {"reverbsc_ksmps_4", "aa", "reverbsc ain, ain, 0.85, 10000", 32, 8, 4},
      {"reverbsc_modulated", "aa", "reverbsc ain, ain, 0.85, 10000, 0, 20"},
      {"freeverb_ksmps_1", "aa", "freeverb ain, ain, 0.85, 0.35, sr", 32, 8, 1},
      {"pvsanal_size_1000", "f", "pvsanal ain, 1000, 250, 1000, 1"},
      {"ftconv_4_partitions", "a", "ftconv ain, 1, 1024, 0, 4096"},
      {"vdelayx_4_taps", "a", "vdelayx ain, 0.02 + aturn / 99, 0.1, 4"},
      {"vdelayx_4_taps_ksmps_4", "a", "vdelayx ain, 0.02 + aturn / 99, 0.1, 4", 32, 8, 4},
      {"vdelayx_32_taps_ksmps_1", "a", "vdelayx ain, 0.02 + aturn / 99, 0.1, 32", 32, 8, 1},
      {"vdelayxw_4_taps", "a", "vdelayxw ain, 0.02 + aturn / 99, 0.1, 4"},
      {"vdelayxwq_32_taps", "aaaa", "vdelayxwq ain, ain, ain, ain, 0.02 + aturn / 99, 0.1, 32"}};
  for (const FastCall& work : calls) all["fast/" + work.name] = [work] { measure_fast(work); };
}

}  // namespace orchard::bench
