// A supersaw chord on the synth device, against the same in Csound.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "nodes/device_node.hpp"
#include "nodes/devices.hpp"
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

/// Csound is given cheap forms: a control-rate envelope, applied after the mix, and
/// pitches and pan gains that are constants.
std::string supersaw() {
  std::string orchestra = "instr 1\nkenv madsr 0.005, 0.1, 0.7, 0.2\n";
  std::string left;
  std::string right;
  for (int i = 0; i < voices; ++i) {
    const double place = 2. * i / (voices - 1) - 1;
    const double angle = (1 + 0.5 * place) * std::numbers::pi / 4;
    orchestra += fmt::format("a{} vco2 {}, cpsmidinn(p4) * {}, 0, 0.5, rnd(1)\n", i,
                             gain * std::sqrt(2. / voices), std::exp2(place * detune_cents / 1200));
    left += fmt::format("{}{}, a{}", i > 0 ? ", " : "", std::cos(angle), i);
    right += fmt::format("{}{}, a{}", i > 0 ? ", " : "", std::sin(angle), i);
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
    node_ = must(DeviceNode::create(must(builtin_devices().at("synth")(setup)), period_frames));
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

/// Both sides must make a sound of the same power.
void check_work(const StockCsound& csound, Native& native) {
  double theirs = 0;
  double ours = 0;
  for (int i = 0; i < 10 * periods; ++i) {
    csound.perform(1);
    native.perform();
    theirs += std::pow(csoundGetSpout(csound.get())[0], 2);
    ours += std::pow(native.sample(), 2);
  }
  if (!(ours < 1.5 * theirs && theirs < 1.5 * ours)) {
    throw std::runtime_error(
        fmt::format("the synth made an energy of {}, and Csound {}", ours, theirs));
  }
}

}  // namespace

void synth(Report& report) {
  const StockCsound csound(supersaw());
  Native steady;
  Native moving;
  const PortId detune = moving.port("detune");
  const auto each_period = [](auto work) -> Trial {
    return [=] {
      return seconds_of([&] {
        for (int i = 0; i < periods; ++i) work();
      });
    };
  };
  const auto times = median_seconds(
      {each_period([&] { csound.perform(1); }), each_period([&] { steady.perform(); }),
       each_period([&] { moving.modulate(detune); })},
      101);
  check_work(csound, steady);
  report.table(fmt::format("64 notes of 7 saws, speed against Csound's vco2 ({:.1f} us a period)",
                           times[0] * 1e6 / periods));
  report.at_least("the synth", times[0] / times[1], 6);
  report.note("the synth, detune changing every period", times[0] / times[2]);
}

}  // namespace orchard::bench
