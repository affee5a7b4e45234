// A supersaw chord on the synth device, against the same in Csound and in SuperCollider.
#include <fmt/core.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/float_mode.hpp"
#include "nodes/device_node.hpp"
#include "nodes/devices.hpp"
#include "players.hpp"
#include "scsynth.hpp"

namespace orchard::bench {
namespace {

constexpr int chord_notes = 64;
constexpr int unison_voices = 7;
constexpr int lowest_key = 32;
constexpr double detune_cents = 20;
constexpr double synth_gain = 0.02;
constexpr int synth_periods = 300;  // in a timed run

std::vector<Saw> unison_saws() {
  std::vector<Saw> all;
  for (int i = 0; i < unison_voices; ++i) {
    const double place = 2. * i / (unison_voices - 1) - 1;
    const double angle = (1 + 0.5 * place) * std::numbers::pi / 4;
    const double height = synth_gain * std::sqrt(2. / unison_voices);
    all.push_back({std::exp2(place * detune_cents / 1200), height * std::cos(angle),
                   height * std::sin(angle)});
  }
  return all;
}

std::vector<double> chord_hertz() {
  std::vector<double> all(chord_notes);
  for (int i = 0; i < chord_notes; ++i) all[i] = 440 * std::exp2((lowest_key + i - 69) / 12.);
  return all;
}

/// Csound is given the cheapest way to make the sound: the pitches and pan gains are constants,
/// and one control-rate envelope follows the mix.
std::string supersaw_document() {
  std::string orchestra = "instr 1\nkenv madsr 0.005, 0.1, 0.7, 0.2\n";
  std::string left;
  std::string right;
  for (int i = 0; const Saw& saw : unison_saws()) {
    orchestra +=
        fmt::format("a{} vco2 1, cpsmidinn(p4) * {}, 0, 0.5, rnd(1)\n", i, saw.pitch_ratio);
    left += fmt::format("{}{}, a{}", i > 0 ? ", " : "", saw.left_gain, i);
    right += fmt::format("{}{}, a{}", i > 0 ? ", " : "", saw.right_gain, i);
    ++i;
  }
  orchestra += fmt::format("outs mac({}) * kenv, mac({}) * kenv\nendin", left, right);
  std::string score;
  for (int i = 0; i < chord_notes; ++i) score += fmt::format("i1 0 3600 {}\n", lowest_key + i);
  return document(orchestra, score);
}

class DefaultOptions final : public DeviceSetup {
 public:
  Result<int> integer(std::string_view /*name*/, int fallback, int /*min*/, int /*max*/) override {
    return fallback;
  }
  Result<int> choice(std::string_view /*name*/,
                     const std::vector<std::string>& /*choices*/) override {
    return 0;
  }
  Result<std::vector<std::vector<double>>> rows(std::string_view /*name*/) override { return {}; }
  Result<std::filesystem::path> file() override { return std::filesystem::path(); }
};

class NativeSynth {
 public:
  NativeSynth() {
    DefaultOptions setup;
    node_ =
        must(DeviceNode::create(must(builtin_devices().at("synth").make(setup)), period_frames));
    perform(std::array{Event::set(0, port("unison"), unison_voices),
                       Event::set(0, port("detune"), detune_cents),
                       Event::set(0, port("gain"), synth_gain)});
    std::vector<std::uint8_t> chord;
    for (int i = 0; i < chord_notes; ++i) {
      chord.insert(chord.end(), {0x90, static_cast<std::uint8_t>(lowest_key + i), 127});
    }
    perform(std::array{Event::midi(now_, port("midi"), chord)});
  }

  /// Computes one control period.
  void perform(std::span<const Event> events = {}) {
    const FlushDenormals flush;
    node_->process({now_, period_frames, {}, audio_.channels(), events, sent_});
    now_ += period_frames;
  }

  /// Computes one control period, with a new value for `control`.
  void modulate(PortId control) {
    perform(std::array{Event::set(now_, control, detune_cents + static_cast<double>(now_ % 7))});
  }

  [[nodiscard]] PortId port(std::string_view name) const {
    PortId id = 0;
    while (node_->ports()[id].name != name) ++id;
    return id;
  }

  [[nodiscard]] Samples last_period() const { return interleaved(audio_, period_frames); }

 private:
  std::unique_ptr<DeviceNode> node_;
  AudioBuffer audio_{2, period_frames};
  EventBuffer sent_{1};
  Frame now_ = 0;
};

/// The sides' saws start at different phases, so their samples cannot match. Instead, each channel
/// must have Csound's power, within a factor of 1.5, in a low, a middle and a high band.
void expect_same_spectrum(const std::string& name, const Samples& samples, const Samples& csound) {
  expect_sound(name, samples);
  for (int channel = 0; channel < 2; ++channel) {
    for (const double hertz : {250, 1000, 4000}) {
      const double ratio = band_power(samples, channel, hertz, 1.5 * hertz) /
                           band_power(csound, channel, hertz, 1.5 * hertz);
      expect(ratio > 1 / 1.5 && ratio < 1.5,
             fmt::format("{} has {:.3g} times Csound's power near {} Hz", name, ratio, hertz));
    }
  }
}

/// The synth on one instruction set, with its detune steady or changing in every period.
struct SynthVariant {
  std::string name;
  std::int64_t target;  ///< Highway's bit for the instruction set, or 0 for the machine's best
  std::function<void()> play_period;
  const NativeSynth* synth;

  [[nodiscard]] double timed_run() const {
    hwy::SetSupportedTargetsForTest(target);
    const double seconds = seconds_of([&] {
      for (int i = 0; i < synth_periods; ++i) play_period();
    });
    hwy::SetSupportedTargetsForTest(0);
    return seconds;
  }

  [[nodiscard]] Samples record_blocks(int blocks) const {
    hwy::SetSupportedTargetsForTest(target);
    Samples samples;
    for (int i = 0; i < blocks * block_periods; ++i) {
      play_period();
      for (const double sample : synth->last_period()) samples.push_back(sample);
    }
    hwy::SetSupportedTargetsForTest(0);
    return samples;
  }
};

void measure_synth() {
  const StockCsound csound(supersaw_document());
  const Scsynth scsynth(unison_saws(), chord_hertz());
  NativeSynth steady;
  NativeSynth moving;
  const PortId detune = moving.port("detune");
  std::vector<SynthVariant> variants;
  for (const auto& [name, target] :
       {std::pair<std::string, std::int64_t>("best", 0), {"avx2", HWY_AVX2}, {"sse4", HWY_SSE4}}) {
    if (target != 0 && (hwy::SupportedTargets() & target) == 0) continue;
    variants.push_back({name, target, [&] { steady.perform(); }, &steady});
    variants.push_back({name + "_detuning", target, [&] { moving.modulate(detune); }, &moving});
  }

  // scsynth plays ten times as long as the others, so that scatter in its start-up does not show.
  constexpr double scsynth_seconds = 10. * synth_periods * period_frames / sample_rate;
  std::vector<TimedRun> sides{[&] { return seconds_of([&] { csound.perform(synth_periods); }); },
                              [&] { return scsynth.cost(scsynth_seconds) / 10; }};
  sides.reserve(2 + variants.size());
  for (const SynthVariant& variant : variants)
    sides.emplace_back([&variant] { return variant.timed_run(); });
  const auto times = median_seconds(sides, 21);

  const Samples reference = record(output_of(csound), 4 * blocks_in_second);
  expect_same_spectrum("scsynth", scsynth.second_half(8), reference);
  for (const SynthVariant& variant : variants) {
    expect_same_spectrum("the synth (" + variant.name + ")",
                         variant.record_blocks(4 * blocks_in_second), reference);
  }

  report("csound_us", times[0] * 1e6 / synth_periods);
  report("scsynth_us", times[1] * 1e6 / synth_periods);
  for (std::size_t i = 0; i < variants.size(); ++i)
    report(variants[i].name, std::min(times[0], times[1]) / times[2 + i]);
}

}  // namespace

void add_synth(Benchmarks& all) { all["synth"] = measure_synth; }

}  // namespace orchard::bench
