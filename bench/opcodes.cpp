// What opcodes cost as nodes and as objects.
#include <optional>

#include "core/float_mode.hpp"
#include "players.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

constexpr int opcode_voices = 100;

void measure_opcode_nodes(const OpcodeVoice& voice, int blocks, int rounds) {
  const auto engine =
      engine_for("bench.orchard", patch_of(voice, opcode_voices), {.has_input = false});
  const StockCsound stock(document_of(voice, opcode_voices));
  const auto compare = [&](int length) {
    expect_same(output_of(stock), {output_of(*engine, Input::none, 1)}, length, -100);
  };
  const AudioBuffer output(1, block_frames);
  const auto ours = [&] {
    return seconds_of([&] {
      for (int i = 0; i < blocks; ++i) engine->process({}, output.channels(), block_frames);
    });
  };
  const auto theirs = [&] {
    const FlushDenormals flush;
    return seconds_of([&] { stock.perform(blocks * block_periods); });
  };
  compare(rounds * blocks);
  const auto times = median_seconds({ours, theirs}, rounds);
  compare(blocks);
  report("time", times[0] / times[1]);
}

void measure_opcode_objects() {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  std::vector<VoiceObjects> made;
  const auto ours = [&] {
    made = std::vector<VoiceObjects>(opcode_voices);
    const double seconds = seconds_of([&] {
      for (int i = 0; i < opcode_voices; ++i)
        made[i] = objects_of(OpcodeVoice::heavy(), i, factory);
    });
    return seconds / opcode_voices;
  };
  // With no score, Csound is charged only for starting and compiling.
  const std::string text = document_of(OpcodeVoice::heavy(), 0);
  const auto theirs = [&] {
    std::optional<StockCsound> stock;
    return seconds_of([&] { stock.emplace(text); });
  };
  const auto times = median_seconds({ours, theirs}, 21);
  const StockCsound reference(document_of(OpcodeVoice::heavy(), opcode_voices));
  expect_same(output_of(reference), {output_of(made)}, 32);
  report("making_us", times[0] * 1e6);
  report("time", times[0] / times[1]);
}

}  // namespace

void add_opcodes(Benchmarks& all) {
  all["opcodes/heavy"] = [] { measure_opcode_nodes(OpcodeVoice::heavy(), 2, 41); };
  all["opcodes/light"] = [] { measure_opcode_nodes(OpcodeVoice::light(), 20, 401); };
  all["opcodes/objects"] = measure_opcode_objects;
}

}  // namespace orchard::bench
