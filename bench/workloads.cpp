#include "workloads.hpp"

#include <fmt/core.h>

#include <utility>

namespace orchard::bench {
namespace {

double pitch_of(int voice) { return 110 + 3 * voice; }

}  // namespace

std::string chains(int branches, int length, const std::string& node) {
  std::string nodes;
  std::string wires;
  for (int branch = 0; branch < branches; ++branch) {
    std::string last = "input";
    for (int i = 0; i < length; ++i) {
      const std::string name = fmt::format("n{}-{}", branch, i);
      nodes += fmt::format(R"("{}": {},)", name, node);
      wires += fmt::format(R"(["{}.out", "{}.in"],)", std::exchange(last, name), name);
    }
    wires += fmt::format(R"(["{}.out", "output.in"],)", last);
  }
  return fmt::format(R"({{"orchard": 1, "nodes": {{{}}}, "connections": [{}]}})", nodes, wires);
}

PatchPlayer::PatchPlayer(const std::string& patch, int threads, bool has_input)
    : engine_(
          engine_for("bench.orchard", patch, {.block_multiple = block_frames, .threads = threads})),
      input_(repeating_noise(has_input ? 2 : 0, block_frames)) {}

void PatchPlayer::process(int blocks) const {
  for (int block = 0; block < blocks; ++block)
    engine_->process(input_.view(), output_.channels(), block_frames);
}

TimedRun PatchPlayer::timed_run(int blocks) const {
  return [this, blocks] { return seconds_of([&] { process(blocks); }); };
}

Output PatchPlayer::output(const std::string& name) const {
  return {name, output_of(*engine_, Input::test_signal).next_block};
}

std::string patch_of(const OpcodeVoice& voice, int count) {
  std::string settings;
  for (std::size_t i = 0; i < voice.settings.size(); ++i)
    settings += fmt::format(R"("in{}": {},)", i + 1, voice.settings[i]);
  std::string nodes;
  std::string wires;
  for (int i = 0; i < count; ++i) {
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

std::string document_of(const OpcodeVoice& voice, int count) {
  std::string settings;
  for (const double setting : voice.settings) settings += fmt::format(", {}", setting);
  std::string score;
  for (int i = 0; i < count; ++i) score += fmt::format("i1 0 1000 {}\n", pitch_of(i));
  return document(fmt::format("instr 1\nk1 linseg p4, 1000, 2 * p4\na1 {} 0.01, k1\na2 {} a1{}\n"
                              "out a2\nendin",
                              voice.oscillator, voice.filter, settings),
                  score);
}

VoiceObjects objects_of(const OpcodeVoice& voice, int index, const OpcodeFactory& factory) {
  auto glide = must(factory.make("linseg", "k", "iii"));
  auto oscillator = must(factory.make(voice.oscillator, "a", "kk"));
  auto filter =
      must(factory.make(voice.filter, "a", "a" + std::string(voice.settings.size(), 'k')));
  must(glide->set(0, pitch_of(index)));
  must(glide->set(1, 1000));
  must(glide->set(2, 2 * pitch_of(index)));
  must(oscillator->set(0, 0.01));
  for (int i = 0; i < std::ssize(voice.settings); ++i) must(filter->set(i + 1, voice.settings[i]));
  must(oscillator->connect(1, *glide, 0));
  must(filter->connect(0, *oscillator, 0));
  for (Opcode* opcode : {glide.get(), oscillator.get(), filter.get()}) must(opcode->init());
  return {std::move(glide), std::move(oscillator), std::move(filter)};
}

void perform(const VoiceObjects& voice) {
  for (const auto& opcode : voice) {
    if (!opcode->perform()) throw WrongOutput("an opcode does not perform");
  }
}

Output output_of(const std::vector<VoiceObjects>& voices) {
  return {"the opcode objects", [&voices] {
            Samples block(2 * std::size_t{block_frames});
            for (int done = 0; done < block_frames; done += period_frames) {
              for (const VoiceObjects& voice : voices) {
                perform(voice);
                const auto period = voice.back()->values(0);
                for (int i = 0; i < period_frames; ++i) block[2 * (done + i)] += period[i];
              }
            }
            return block;
          }};
}

}  // namespace orchard::bench
