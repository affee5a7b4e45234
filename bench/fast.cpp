// The fast opcodes, each against Csound's own in the same document.
#include <fmt/core.h>

#include <cmath>

#include "core/audio_buffer.hpp"
#include "core/strings.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int block_frames = 256;

struct Work {
  std::string name;
  std::string
      code;  // sets `aout` from `ain` or `fsource`; `kturn` and `aturn` circle between 0 and 1
  int blocks = 32;
  int copies = 8;  // so that the sources and the host count for little
  int ksmps = 32;
};

std::string orchestra(const Work& work) {
  std::string text = fmt::format(R"(ksmps = {}
gi1 ftgen 1, 0, -96000, 21, 6, 0.01
gi2 ftgen 2, 0, -6, -2, 0.3, 0.39, 0.39, 0.32, 0.86, 0.79
instr 1
  ain = 0.7 * phasor:a(110) + rand:a(0.1) - 0.35
  aturn = 0.5 + poscil:a(0.5, 0.7)
  kturn = k(aturn)
)",
                                 work.ksmps);
  if (contains(work.code, "fsource")) text += "fsource pvsanal ain, 1024, 256, 1024, 1\n";
  for (int copy = 0; copy < work.copies; ++copy)
    text += fmt::format(fmt::runtime(work.code), copy) + "\n";
  return text + "outs aout, aout\nendin";
}

double speed(const Work& work) {
  const std::string text = document(orchestra(work), "i1 0 z");
  const StockCsound stock(text);
  const auto engine = engine_for(
      "fast.csd", text, {.block_multiple = block_frames, .has_input = false, .fast = true});
  const AudioBuffer out(2, block_frames);
  const auto theirs = [&] { stock.perform(work.blocks * block_frames / work.ksmps); };
  const auto ours = [&] {
    for (int block = 0; block < work.blocks; ++block)
      engine->process({}, out.channels(), block_frames);
  };
  const auto times =
      median_seconds({[&] { return seconds_of(theirs); }, [&] { return seconds_of(ours); }}, 15);
  const double expected = csoundGetSpout(stock.get())[2 * (work.ksmps - 1)];
  if (expected == 0 || !(std::abs(out[0][block_frames - 1] - expected) < 1e-4))
    throw std::runtime_error(work.name + " did not give Csound's sound");
  return times[0] / times[1];
}

}  // namespace

void fast(Report& report) {
  const std::vector<Work> first{
      {"`moogladder`", "aout moogladder ain, 500 + 3000 * kturn, 0.7"},
      {"`reverbsc`", "aout, a2 reverbsc ain, ain, 0.85, 10000"},
      {"`freeverb`", "aout, a2 freeverb ain, ain, 0.85, 0.35, sr"},
      {"`pvsanal`", "f{} pvsanal ain, 1024, 256, 1024, 1\naout = ain"},
      {"`pvsynth`", "aout pvsynth fsource"},
      {"`ftconv`", "aout ftconv ain, 1, 1024", 32, 2},
      {"`diode_ladder`", "aout diode_ladder ain, 500 + 3000 * kturn, 12, 1, 2"},
      {"`lpf18`", "aout lpf18 ain, 500 + 3000 * kturn, 0.7, 0.5"}};
  const std::vector<Work> next{
      {"`platerev`", "aout, a2 platerev 2, 2, 1, 0.73, 1, 5, 0.001, ain, ain", 2, 1},
      {"`vdelayx`, 1,024 taps", "aout vdelayx ain, 0.02 + aturn / 99, 0.1, 1024", 8, 2}};
  report.table("Speed with `--fast`, against stock Csound");
  double product = 1;
  for (const Work& work : first) {
    const double ratio = speed(work);
    report.at_least(work.name, ratio, 1);
    product *= ratio;
  }
  const double of_first = product;
  for (const Work& work : next) {
    const double ratio = speed(work);
    report.at_least(work.name, ratio, 1);
    product *= ratio;
  }
  report.at_least("The geometric mean of the first eight", std::pow(of_first, 1. / 8), 2.5);
  report.at_least("The geometric mean of all ten", std::pow(product, 1. / 10), 2.5);
  report.headline("Fast opcodes", "stock Csound");

  report.table("The same in the forms that gain least");
  for (const Work& work : std::vector<Work>{
           {"`moogladder`, driven 30 times too hard", "aout moogladder ain * 30, 3000, 0.7"},
           {"`moogladder`, with the cutoff as audio",
            "aout moogladder ain, 500 + 3000 * aturn, 0.7"},
           {"`lpf18`, with heavy distortion", "aout lpf18 ain * 5, 3000, 0.9, 20"},
           {"`diode_ladder`, with no saturation", "aout diode_ladder ain, 500 + 3000 * kturn, 12"},
           {"`diode_ladder`, with the cutoff as audio",
            "aout diode_ladder ain, 500 + 3000 * aturn, 12"},
           {"`diode_ladder`, at a `ksmps` of 1", "aout diode_ladder ain, 500 + 3000 * kturn, 12",
            32, 8, 1},
           {"`reverbsc`, at a `ksmps` of 4", "aout, a2 reverbsc ain, ain, 0.85, 10000", 32, 8, 4},
           {"`reverbsc`, wandering 20 times as far",
            "aout, a2 reverbsc ain, ain, 0.85, 10000, 0, 20"},
           {"`freeverb`, at a `ksmps` of 1", "aout, a2 freeverb ain, ain, 0.85, 0.35, sr", 32, 8,
            1},
           {"`pvsanal`, of a size that is no power of two",
            "f{} pvsanal ain, 1000, 250, 1000, 1\naout = ain"},
           {"`ftconv`, with four partitions", "aout ftconv ain, 1, 1024, 0, 4096"},
           {"`vdelayx`, 4 taps", "aout vdelayx ain, 0.02 + aturn / 99, 0.1, 4"},
           {"`vdelayx`, 4 taps at a `ksmps` of 4", "aout vdelayx ain, 0.02 + aturn / 99, 0.1, 4",
            32, 8, 4},
           {"`vdelayx`, 32 taps at a `ksmps` of 1", "aout vdelayx ain, 0.02 + aturn / 99, 0.1, 32",
            32, 8, 1},
           {"`vdelayxw`, 4 taps", "aout vdelayxw ain, 0.02 + aturn / 99, 0.1, 4"},
           {"`vdelayxwq`, 32 taps",
            "aout, a2, a3, a4 vdelayxwq ain, ain, ain, ain, 0.02 + aturn / 99, 0.1, 32"}}) {
    report.at_least(work.name, speed(work), 1);
  }
}

}  // namespace orchard::bench
