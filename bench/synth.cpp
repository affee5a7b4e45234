// A supersaw chord on the synth device, against the same in Csound and in SuperCollider.
#include <fmt/core.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "nodes/device_node.hpp"
#include "nodes/devices.hpp"
#include "scsynth.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int notes = 64;
constexpr int voices = 7;
constexpr int lowest_key = 32;
constexpr double detune_cents = 20;
constexpr double gain = 0.02;
constexpr int period_frames = 32;
constexpr int periods = 300;

std::vector<Saw> saws() {
  std::vector<Saw> all;
  for (int i = 0; i < voices; ++i) {
    const double place = 2. * i / (voices - 1) - 1;
    const double angle = (1 + 0.5 * place) * std::numbers::pi / 4;
    const double height = gain * std::sqrt(2. / voices);
    all.push_back({std::exp2(place * detune_cents / 1200), height * std::cos(angle),
                   height * std::sin(angle)});
  }
  return all;
}

std::vector<double> chord_hertz() {
  std::vector<double> all(notes);
  for (int i = 0; i < notes; ++i) all[i] = 440 * std::exp2((lowest_key + i - 69) / 12.);
  return all;
}

/// Csound is given cheap forms: a control-rate envelope, applied after the mix, and
/// pitches and pan gains that are constants.
std::string supersaw() {
  std::string orchestra = "instr 1\nkenv madsr 0.005, 0.1, 0.7, 0.2\n";
  std::string left;
  std::string right;
  for (int i = 0; const Saw& saw : saws()) {
    orchestra +=
        fmt::format("a{} vco2 1, cpsmidinn(p4) * {}, 0, 0.5, rnd(1)\n", i, saw.pitch_ratio);
    left += fmt::format("{}{}, a{}", i > 0 ? ", " : "", saw.left_gain, i);
    right += fmt::format("{}{}, a{}", i > 0 ? ", " : "", saw.right_gain, i);
    ++i;
  }
  orchestra += fmt::format("outs mac({}) * kenv, mac({}) * kenv\nendin", left, right);
  std::string score;
  for (int i = 0; i < notes; ++i) score += fmt::format("i1 0 3600 {}\n", lowest_key + i);
  return document(orchestra, score);
}

class NoOptions final : public DeviceSetup {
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

class Native {
 public:
  Native() {
    NoOptions setup;
    node_ =
        must(DeviceNode::create(must(builtin_devices().at("synth").make(setup)), period_frames));
    perform(std::array{Event::set(0, port("unison"), voices),
                       Event::set(0, port("detune"), detune_cents),
                       Event::set(0, port("gain"), gain)});
    std::vector<std::uint8_t> chord;
    for (int i = 0; i < notes; ++i) {
      chord.insert(chord.end(), {0x90, static_cast<std::uint8_t>(lowest_key + i), 127});
    }
    perform(std::array{Event::midi(now_, port("midi"), chord)});
  }

  /// One period.
  void perform(std::span<const Event> events = {}) {
    const FlushDenormals flush;
    node_->process({now_, period_frames, {}, audio_.channels(), events, sent_});
    now_ += period_frames;
  }

  /// One period, with a new value for a control.
  void modulate(PortId control) {
    perform(std::array{Event::set(now_, control, detune_cents + static_cast<double>(now_ % 7))});
  }

  [[nodiscard]] PortId port(std::string_view name) const {
    PortId id = 0;
    while (node_->ports()[id].name != name) ++id;
    return id;
  }

  [[nodiscard]] float sample() const { return audio_[0][0]; }

 private:
  std::unique_ptr<DeviceNode> node_;
  AudioBuffer audio_{2, period_frames};
  EventBuffer sent_{1};
  Frame now_ = 0;
};

/// All sides must make a sound of the same power.
void check_work(const StockCsound& csound, const Scsynth& scsynth, Native& native) {
  constexpr int count = 10 * periods;
  // Past the envelope's decay.
  csound.perform(periods);
  for (int i = 0; i < periods; ++i) native.perform();
  double theirs = 0;
  double ours = 0;
  for (int i = 0; i < count; ++i) {
    csound.perform(1);
    native.perform();
    theirs += std::pow(csoundGetSpout(csound.get())[0], 2) / count;
    ours += std::pow(native.sample(), 2) / count;
  }
  for (const auto& [name, power] : {std::pair("Csound", theirs), {"scsynth", scsynth.power(4)}}) {
    if (!(ours < 1.5 * power && power < 1.5 * ours))
      throw std::runtime_error(
          fmt::format("the synth's power is {}, and {}'s {}", ours, name, power));
  }
}

/// With Highway held to one instruction set, or to none if that is 0.
Trial each_period(const std::function<void()>& work, std::int64_t target = 0) {
  return [=] {
    hwy::SetSupportedTargetsForTest(target);
    const double seconds = seconds_of([&] {
      for (int i = 0; i < periods; ++i) work();
    });
    hwy::SetSupportedTargetsForTest(0);
    return seconds;
  };
}

}  // namespace

void synth(Report& report) {
  // Long enough that the scatter in a program's start does not show.
  constexpr int scsynth_stretch = 10;
  const StockCsound csound(supersaw());
  const Scsynth scsynth(saws(), chord_hertz(), period_frames);
  Native steady;
  Native moving;
  const PortId detune = moving.port("detune");
  std::vector<Trial> trials{
      each_period([&] { csound.perform(1); }), [&] {
        return scsynth.cost(scsynth_stretch * periods * period_frames / 48000.) / scsynth_stretch;
      }};
  std::vector<std::int64_t> targets{0};
  for (const std::int64_t narrower : {HWY_AVX2, HWY_SSE4}) {
    if ((hwy::SupportedTargets() & narrower) != 0) targets.push_back(narrower);
  }
  for (const std::int64_t target : targets) {
    trials.push_back(each_period([&] { steady.perform(); }, target));
    trials.push_back(each_period([&] { moving.modulate(detune); }, target));
  }
  check_work(csound, scsynth, steady);
  const auto times = median_seconds(trials, 21);

  report.table("Speed of 64 notes of 7 saws");
  report.note(fmt::format("Against Csound's `vco2` ({:.0f} µs a period)", times[0] * 1e6 / periods),
              times[0] / times[2]);
  report.note(fmt::format("Against scsynth's `Saw` ({:.0f} µs a period)", times[1] * 1e6 / periods),
              times[1] / times[2]);
  const double faster = std::min(times[0], times[1]);
  report.at_least("Against the faster of them", faster / times[2], 6);
  report.headline("64 notes of 7 saws", times[0] < times[1] ? "Csound, which beats scsynth"
                                                            : "scsynth, which beats Csound");
  report.note("The same, with our detune changing every period", faster / times[3]);
  for (std::size_t i = 1; i < targets.size(); ++i) {
    const std::string name = hwy::TargetName(targets[i]);
    report.note("Held to " + name, faster / times[2 + 2 * i]);
    report.note("Held to " + name + ", with the detune changing", faster / times[3 + 2 * i]);
  }
}

}  // namespace orchard::bench
