// moogladder, lpf18 and diode_ladder.
#include <limits>

#include "csound/opcodes/fast_call.hpp"
#include "dsp/filters/ladders.hpp"

namespace orchard::csound {
namespace {

/// An argument that may be audio or a number.
class Input {
 public:
  Input(const Call& call, unsigned index) noexcept
      : index_(index), step_(call.type(index) == 'a' ? 1 : 0) {}

  [[nodiscard]] dsp::Track from(const Call& call, int frame) const noexcept {
    return {call.at(index_) + frame * step_, step_};
  }

 private:
  unsigned index_;
  std::ptrdiff_t step_;
};

template <unsigned SkipArgument>
struct Filter : FastDefaults {
  static constexpr unsigned out = 0;
  static constexpr unsigned in = 1;

  static bool skips_init(const Call& call) noexcept { return *call.at(SkipArgument) != 0; }
  static std::optional<std::size_t> memory_size(const Call& /*call*/) noexcept { return 0; }
};

/// A filter that can be chaotic, so that the least rounding would grow into another waveform. A
/// note that starts chaotic is left to the original throughout. That is decided in its first
/// period, since control inputs have no values at init time.
template <unsigned SkipArgument>
class ChaoticFilter : public Filter<SkipArgument> {
 public:
  static constexpr bool follows_original = true;

 protected:
  template <typename Test>
  bool starts_chaotic(const Test& is_chaotic) noexcept {
    if (!starts_chaotic_) starts_chaotic_ = is_chaotic();
    return *starts_chaotic_;
  }

 private:
  std::optional<bool> starts_chaotic_;
};

class MoogLadder : public ChaoticFilter<4> {
 public:
  MoogLadder(const Call& call, std::span<double> /*memory*/) noexcept
      : cutoff_(call, 2), resonance_(call, 3), rate_(call.rate()) {
    ladder_.thermal_voltage = 1.22070315 * call.full_scale();
  }

  bool perform(const Call& call) noexcept {
    const dsp::Track cutoff = cutoff_.from(call, 0);
    const dsp::Track resonance = resonance_.from(call, 0);
    const int begin = call.begin();
    const int end = call.end();
    if (starts_chaotic([&] { return begin < end && resonance[begin] > 1; })) return false;
    // The original clamps a negative resonance only when it is a control.
    const double first = resonance.step == 0 ? std::max(resonance[0], 0.) : resonance[0];
    retune(cutoff[0], first);
    if (cutoff.step + resonance.step == 0)
      ladder_.run(call.at(in) + begin, call.at(out) + begin, end - begin, &tuning_, 0);

    std::array<dsp::TransistorLadder::Tuning, chunk_frames> tunings;
    for (int done = begin; cutoff.step + resonance.step > 0 && done < end; done += chunk_frames) {
      const int count = std::min(chunk_frames, end - done);
      for (int frame = done; frame < done + count; ++frame) {
        const double wanted = resonance.step == 0 ? first : resonance[frame];
        // With both as audio, the original misses a return to the period's first resonance.
        if (cutoff.step == 0 || cutoff[frame] != tuned_hz_ || wanted != first)
          retune(cutoff[frame], wanted);
        tunings[frame - done] = tuning_;
      }
      ladder_.run(call.at(in) + done, call.at(out) + done, count, tunings.data(), 1);
    }
    call.silence_margins(out);
    return true;
  }

 private:
  void retune(double hertz, double resonance) noexcept {
    if (hertz != tuned_hz_) unit_tuning_ = dsp::TransistorLadder::tune(hertz / rate_, 1);
    tuned_hz_ = hertz;
    tuning_ = {unit_tuning_.gain, unit_tuning_.feedback * resonance};
  }

  Input cutoff_;
  Input resonance_;
  double rate_;
  double tuned_hz_ = 0;
  dsp::TransistorLadder::Tuning unit_tuning_ = dsp::TransistorLadder::tune(0, 1);
  dsp::TransistorLadder::Tuning tuning_{};
  dsp::TransistorLadder ladder_;
};

class Lpf18 : public ChaoticFilter<5> {
 public:
  Lpf18(const Call& call, std::span<double> /*memory*/) noexcept
      : cutoff_(call, 2),
        resonance_(call, 3),
        distortion_(call, 4),
        filter_{call.rate(), call.full_scale()} {}

  bool perform(const Call& call) noexcept {
    const int begin = call.begin();
    const int frames = call.end() - begin;
    const dsp::Track cutoff = cutoff_.from(call, begin);
    const dsp::Track resonance = resonance_.from(call, begin);
    // Near half the sample rate its poles are unstable at any resonance.
    if (starts_chaotic(
            [&] { return frames > 0 && (resonance[0] > 1 || cutoff[0] > 0.45 * filter_.rate); }))
      return false;
    filter_.run(call.at(in) + begin, call.at(out) + begin, frames, cutoff, resonance,
                distortion_.from(call, begin));
    call.silence_margins(out);
    return true;
  }

 private:
  Input cutoff_;
  Input resonance_;
  Input distortion_;
  dsp::ThreePole filter_;
};

class DiodeLadder : public Filter<6> {
 public:
  /// The original is silent if its very first note skips init.
  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    return skips_init(call) ? std::nullopt : std::optional(0);
  }

  DiodeLadder(const Call& call, std::span<double> /*memory*/) noexcept
      : cutoff_(call, 2), feedback_(call, 3), ladder_{call.rate()} {}

  void perform(const Call& call) noexcept {
    const double mode = *call.at(4);
    const double drive = *call.at(5);
    if (mode == 1 && drive != levelled_drive_) {
      levelled_drive_ = drive;
      level_ = 1 / std::tanh(drive);
    }
    const int begin = call.begin();
    ladder_.run(call.at(in) + begin, call.at(out) + begin, call.end() - begin,
                cutoff_.from(call, begin), feedback_.from(call, begin),
                {mode == 1 || mode == 2, drive, mode == 1 ? level_ : 1});
    call.silence_margins(out);
  }

 private:
  Input cutoff_;
  Input feedback_;
  dsp::DiodeLadder ladder_;
  double levelled_drive_ = std::numeric_limits<double>::quiet_NaN();
  double level_ = 1;
};

constexpr std::array fast_filter_entries{
    fast<MoogLadder>("moogladder", "a", "akko"), fast<MoogLadder>("moogladder", "a", "aako"),
    fast<MoogLadder>("moogladder", "a", "akao"), fast<MoogLadder>("moogladder", "a", "aaao"),
    fast<Lpf18>("lpf18", "a", "axxxo"),          fast<DiodeLadder>("diode_ladder", "a", "axxOPo")};

}  // namespace

std::span<const OpcodeReplacement> fast_filters() noexcept { return fast_filter_entries; }

}  // namespace orchard::csound
