// What opcodes cost as nodes and as objects.
#include <fmt/core.h>

#include <cmath>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "stock.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

constexpr int voice_count = 100;
constexpr int block_frames = 256;
constexpr int period_frames = 32;

double graph_against_instrument(const Voice& voice, int blocks, int rounds) {
  const auto engine =
      engine_for("bench.orchard", patch_of(voice, voice_count), {.has_input = false});
  const StockCsound stock(document_of(voice, voice_count));
  const AudioBuffer output(1, block_frames);
  const auto ours = [&] {
    return seconds_of([&] {
      for (int i = 0; i < blocks; ++i) engine->process({}, output.channels(), block_frames);
    });
  };
  const auto theirs = [&] {
    const FlushDenormals float_mode;
    return seconds_of([&] { stock.perform(blocks * block_frames / period_frames); });
  };
  const auto times = median_seconds({ours, theirs}, rounds);
  const double expected = csoundGetSpout(stock.get())[2 * (period_frames - 1)];
  if (expected == 0 || std::abs(output[0][block_frames - 1] - expected) > 1e-5)
    throw std::runtime_error("the graph and the instrument do not sound the same");
  return times[0] / times[1];
}

void creation_against_instance(Report& report) {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  const auto ours = [&] {
    std::vector<VoiceObjects> made(voice_count);
    return seconds_of([&] {
             for (auto& voice : made) voice = objects_of(Voice::heavy(), factory);
           }) /
           voice_count;
  };
  const std::string text =
      document("instr 1\nout moogladder(vco2(0.5, linseg:k(220, 1, 440)), 2000, 0.9)\nendin", "");
  const auto theirs = [&] {
    std::optional<StockCsound> stock;
    return seconds_of([&] { stock.emplace(text); });
  };
  const auto times = median_seconds({ours, theirs}, 21);
  report.table("Time, against starting a Csound");
  report.at_most(
      fmt::format("Making a voice's three opcodes as objects ({:.1f} µs)", times[0] * 1e6),
      times[0] / times[1], 0.01);
}

}  // namespace

void opcodes(Report& report) {
  report.table("Time of 100 three-opcode voices as nodes, against the same instrument");
  report.at_most("`linseg`, `vco2` and `moogladder`",
                 graph_against_instrument(Voice::heavy(), 2, 41), 1.15);
  report.headline("Opcode graph", "the same instrument");
  report.at_most("`linseg`, `oscili` and `tone`", graph_against_instrument(Voice::light(), 20, 401),
                 1.15);
  report.headline("Opcode graph, very light opcodes", "the same instrument");
  creation_against_instance(report);
}

}  // namespace orchard::bench
