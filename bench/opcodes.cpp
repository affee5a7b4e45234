// What opcodes cost as nodes and as objects, and whether they leave memory behind.
#include <fmt/core.h>
#include <malloc.h>

#include <array>
#include <cmath>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "orchard/opcode.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int voice_count = 100;
constexpr int block_frames = 256;
constexpr int period_frames = 32;

/// A glide into an oscillator into a filter, with the filter's settings after its input.
struct Voice {
  std::string oscillator;
  std::string filter;
  std::vector<double> settings;
};

double pitch_of(int voice) { return 110 + 3 * voice; }

std::string patch_of(const Voice& voice) {
  std::string settings;
  for (std::size_t i = 0; i < voice.settings.size(); ++i)
    settings += fmt::format(R"("in{}": {},)", i + 1, voice.settings[i]);
  std::string nodes;
  std::string wires;
  for (int i = 0; i < voice_count; ++i) {
    nodes += fmt::format(
        R"("g{0}": {{"type": "opcode", "name": "linseg", "out": "k", "in": "iii",
                     "set": {{"in0": {1}, "in1": 1000, "in2": {2}}}}},
           "o{0}": {{"type": "opcode", "name": "{3}", "out": "a", "in": "kk", "set": {{"in0": 0.01}}}},
           "f{0}": {{"type": "opcode", "name": "{4}", "out": "a", "in": "a{5}", "set": {{{6}}}}},)",
        i, pitch_of(i), 2 * pitch_of(i), voice.oscillator, voice.filter,
        std::string(voice.settings.size(), 'k'), settings);
    wires += fmt::format(
        R"(["g{0}.out0", "o{0}.in1"], ["o{0}.out0", "f{0}.in0"], ["f{0}.out0", "output.in"],)", i);
  }
  return fmt::format(
      R"({{"orchard": 1, "channels": {{"in": 0, "out": 1}}, "nodes": {{{}}}, "connections": [{}]}})",
      nodes, wires);
}

std::string document_of(const Voice& voice) {
  std::string settings;
  for (const double setting : voice.settings) settings += fmt::format(", {}", setting);
  std::string score;
  for (int i = 0; i < voice_count; ++i) score += fmt::format("i1 0 1000 {}\n", pitch_of(i));
  return document(fmt::format("instr 1\nk1 linseg p4, 1000, 2 * p4\na1 {} 0.01, k1\na2 {} a1{}\n"
                              "out a2\nendin",
                              voice.oscillator, voice.filter, settings),
                  score);
}

double graph_against_instrument(const Voice& voice, int blocks) {
  const auto engine = engine_for("bench.orchard", patch_of(voice), {.has_input = false});
  const StockCsound stock(document_of(voice));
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
  const auto times = median_seconds({ours, theirs}, 41);
  const double expected = csoundGetSpout(stock.get())[2 * (period_frames - 1)];
  if (expected == 0 || std::abs(output[0][block_frames - 1] - expected) > 1e-5)
    throw std::runtime_error("the graph and the instrument do not sound the same");
  return times[0] / times[1];
}

/// Makes, connects and starts the opcodes of one voice.
std::array<std::unique_ptr<Opcode>, 3> make_voice(const OpcodeFactory& factory) {
  auto glide = must(factory.make("linseg", "k", "iii"));
  auto saw = must(factory.make("vco2", "a", "kk"));
  auto filter = must(factory.make("moogladder", "a", "akk"));
  for (const auto& [opcode, input, value] : {std::tuple(glide.get(), 0, 220.),
                                             {glide.get(), 1, 1.},
                                             {glide.get(), 2, 440.},
                                             {saw.get(), 0, 0.5},
                                             {filter.get(), 1, 2000.},
                                             {filter.get(), 2, 0.9}}) {
    must(opcode->set(input, value));
  }
  must(saw->connect(1, *glide, 0));
  must(filter->connect(0, *saw, 0));
  for (Opcode* opcode : {glide.get(), saw.get(), filter.get()}) must(opcode->init());
  return {std::move(glide), std::move(saw), std::move(filter)};
}

double creation_against_instance(Report& report, const OpcodeFactory& factory) {
  const auto ours = [&] {
    std::vector<std::array<std::unique_ptr<Opcode>, 3>> made(voice_count);
    return seconds_of([&] {
             for (auto& voice : made) voice = make_voice(factory);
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
  report.table(fmt::format("Making a voice's three opcodes ({:.1f} us), against starting a Csound",
                           times[0] * 1e6));
  return times[0] / times[1];
}

double heap_growth(const OpcodeFactory& factory) {
  // Between them, these take memory in each of the ways that Csound has.
  const auto cycle = [&](int count) {
    const std::array<std::array<const char*, 3>, 5> kinds{{{"linseg", "a", "iii"},
                                                           {"comb", "a", "aki"},
                                                           {"adsr", "k", "iiii"},
                                                           {"fillarray", "k[]", "iii"},
                                                           {"moogladder", "a", "akk"}}};
    for (int i = 0; i < count; ++i) {
      const auto& [name, out, in] = kinds[i % kinds.size()];
      const auto opcode = must(factory.make(name, out, in));
      for (int input = 0; in[input] != '\0'; ++input) must(opcode->set(input, 0.002));
      must(opcode->init(1));
      if (!opcode->perform()) throw std::runtime_error("an opcode does not perform");
    }
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  const double before = cycle(1000);
  return cycle(1000000) / before;
}

}  // namespace

void opcodes(Report& report) {
  report.table("A patch of 100 three-opcode voices, against the same instrument in Csound");
  report.at_most("time for linseg, vco2 and moogladder",
                 graph_against_instrument({"vco2", "moogladder", {2000, 0.9}}, 2), 1.15);
  report.note("time for linseg, oscili and tone, which are far lighter",
              graph_against_instrument({"oscili", "tone", {2000}}, 20));
  const OpcodeFactory factory = must(OpcodeFactory::create());
  report.at_most("time", creation_against_instance(report, factory), 0.01);
  report.table("A million opcodes made and destroyed, against a thousand");
  report.at_most("heap in use", heap_growth(factory), 1.001);
}

}  // namespace orchard::bench
