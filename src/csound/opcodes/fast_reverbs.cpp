// reverbsc, freeverb and platerev.
#include <complex>
#include <numbers>

#include "csound/opcodes/fast_call.hpp"
#include "dsp/reverbs/comb_reverb.hpp"
#include "dsp/reverbs/junction_reverb.hpp"
#include "dsp/reverbs/plate.hpp"

namespace orchard::csound {
namespace {

constexpr double highest_rate = 1e6;

class ReverbSc : public FastDefaults {
 public:
  static bool skips_init(const Call& call) noexcept { return *call.at(8) != 0; }

  [[nodiscard]] bool suits(const Call& call) const noexcept {
    return reverb_.rate == rate(call) && reverb_.depth == depth(call);
  }

  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    if (!(rate(call) >= 5000 && rate(call) <= highest_rate && depth(call) >= 0 &&
          depth(call) <= 20))
      return {};
    if (call.period_frames() < least_period_frames) return {};
    return dsp::JunctionReverb::memory_size(rate(call), depth(call));
  }

  ReverbSc(const Call& call, std::span<double> memory) noexcept
      : reverb_(rate(call), depth(call), memory) {}

  void perform(const Call& call) noexcept {
    const int begin = call.begin();
    reverb_.set_cutoff(*call.at(5));
    reverb_.run({call.at(2) + begin, call.at(3) + begin}, {call.at(0) + begin, call.at(1) + begin},
                call.end() - begin, *call.at(4));
    call.silence_margins(0);
    call.silence_margins(1);
  }

 private:
  static double rate(const Call& call) noexcept {
    return *call.at(6) <= 0 ? call.rate() : *call.at(6);
  }
  static double depth(const Call& call) noexcept { return *call.at(7); }

  dsp::JunctionReverb reverb_;
};

class Freeverb : public FastDefaults {
 public:
  static bool skips_init(const Call& call) noexcept { return *call.at(7) != 0; }

  [[nodiscard]] bool suits(const Call& call) const noexcept { return rate_ == rate(call); }

  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    if (!(rate(call) <= highest_rate)) return {};
    return dsp::CombReverb::memory_size(rate(call), false) +
           dsp::CombReverb::memory_size(rate(call), true);
  }

  Freeverb(const Call& call, std::span<double> memory) noexcept
      : rate_(rate(call)),
        damping_power_(std::pow(44100 / rate_, 0.8)),
        left_(rate_, false, memory),
        right_(rate_, true, memory.subspan(dsp::CombReverb::memory_size(rate_, false))) {}

  void perform(const Call& call) noexcept {
    const double feedback = 0.7 + 0.28 * *call.at(4);
    if (*call.at(5) != asked_damping_) {
      asked_damping_ = *call.at(5);
      damping_ = 0.4 * asked_damping_;
      if (damping_power_ != 1) damping_ = std::pow(damping_, damping_power_);
    }
    // The original runs the whole period, and finishes the left before it reads the right, which
    // in `aL, aR freeverb aL, aL` is then the left's output.
    left_.run(call.at(2), call.at(0), call.period_frames(), feedback, damping_);
    call.silence_margins(0);
    right_.run(call.at(3), call.at(1), call.end(), feedback, damping_);
    call.silence_margins(1);
  }

 private:
  static double rate(const Call& call) noexcept { return *call.at(6) < 1000 ? 44100 : *call.at(6); }

  double rate_;
  double damping_power_;
  double asked_damping_ = 0;
  double damping_ = 0;
  dsp::CombReverb left_;
  dsp::CombReverb right_;
};

/// Each input drives the plate, and each output listens to it, at a point that circles its middle.
class PlateReverb : public FastDefaults {
 public:
  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    // With more outputs than inputs, the original listens in places that it has not worked out.
    const int count = input_count(call);
    if (count > most_points || call.output_count() > count) return {};
    if (call.table(drives).size() < 3U * count) return {};
    if (call.table(pickups).size() < 3U * call.output_count()) return {};
    return dsp::Plate::memory_size(design(call));
  }

  PlateReverb(const Call& call, std::span<double> memory) noexcept
      : plate_(design(call), memory.data()),
        drives_(call.table(drives).data(), input_count(call)),
        pickups_(call.table(pickups).data(), call.output_count()) {}

  void perform(const Call& call) noexcept {
    const auto edges = static_cast<dsp::Plate::Edges>(std::lrint(call.number(edge_kind, -1, 3)));
    const double reach = std::min(plate_.aspect, 1.) / 2;
    drives_.read_speeds(call.rate());
    pickups_.read_speeds(call.rate());
    for (int frame = call.begin(); frame < call.end(); ++frame) {
      plate_.step(edges);
      for (int i = 0; i < drives_.count; ++i) {
        const std::complex<double> place = reach * drives_.move(i);
        plate_.push(place.real(), place.imag(), call.at(first_sound + i)[frame]);
      }
      for (int i = 0; i < pickups_.count; ++i) {
        const std::complex<double> place = reach * pickups_.move(i);
        call.at(i)[frame] = plate_.height(place.real(), place.imag()) / 25;
      }
    }
    for (int i = 0; i < pickups_.count; ++i) call.silence_margins(i);
  }

 private:
  static constexpr int most_points = 40;
  enum Argument {
    drives = most_points,
    pickups,
    edge_kind,
    aspect,
    stiffness,
    decay,
    loss,
    first_sound
  };

  struct Orbits {
    /// `values` has a frequency, a radius and a first angle for each. It may change as it plays.
    Orbits(const double* values, int points) noexcept : table(values), count(points) {
      for (int i = 0; i < count; ++i) angles[i] = std::polar(1., table[3 * i + 2]);
    }

    void read_speeds(double rate) noexcept {
      for (int i = 0; i < count; ++i)
        steps[i] = std::polar(1., 2 * std::numbers::pi * table[3 * i] / rate);
    }

    std::complex<double> move(int i) noexcept { return table[3 * i + 1] * (angles[i] *= steps[i]); }

    const double* table;
    int count;
    std::array<std::complex<double>, most_points> angles;
    std::array<std::complex<double>, most_points> steps;
  };

  static int input_count(const Call& call) noexcept {
    return call.input_count() - (first_sound - drives);
  }

  static dsp::Plate::Design design(const Call& call) noexcept {
    return {call.rate(), *call.at(aspect), *call.at(stiffness), *call.at(decay), *call.at(loss)};
  }

  dsp::Plate plate_;
  Orbits drives_;
  Orbits pickups_;
};

constexpr std::array fast_reverb_entries{
    fast<ReverbSc>("reverbsc", "aa", "aakkjpo"), fast<Freeverb>("freeverb", "aa", "aakkjo"),
    fast<PlateReverb>("platerev", "mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm", "iikiiiiy")};

}  // namespace

std::span<const OpcodeReplacement> fast_reverbs() noexcept { return fast_reverb_entries; }

}  // namespace orchard::csound
