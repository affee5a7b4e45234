#include "dsp/fm/fm_note.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "dsp/glide.hpp"
#include "dsp/random.hpp"

namespace orchard::dsp {
namespace {

using std::numbers::sqrt2;

constexpr double chip_rate = 3579545. / 64;
constexpr double silent_db = 96;
constexpr double reverb_db = 18;

/// The chip's levels go in steps of an eighth of 6 dB, and its envelopes in eighths of those.
constexpr double level_step_db = 6.0206 / 8;
constexpr double envelope_step_db = level_step_db / 8;

/// How many cycles a modulator at full level shifts its target's phase.
constexpr double full_cycles = 4;

/// Which operators modulate each operator, and which are carriers. Bit `n` stands for operator
/// `n + 1`.
struct Algorithm {
  std::array<unsigned, FmVoice::operators> modulators;
  unsigned carriers;
};
constexpr std::array<Algorithm, 8> algorithms{{{{2, 4, 8}, 1},
                                               {{2, 12, 0}, 1},
                                               {{10, 4, 0}, 1},
                                               {{6, 0, 8}, 1},
                                               {{2, 0, 8}, 5},
                                               {{8, 8, 8}, 7},
                                               {{0, 0, 8}, 7},
                                               {{0, 0, 0}, 15}}};

bool has(unsigned operators, int op) { return (operators >> static_cast<unsigned>(op) & 1U) != 0; }

/// The coarse ratios are 0.5 and 1 to 15, times each of four factors, in the order in which the
/// instrument shows them.
struct Ratio {
  double multiple;
  double factor;
};
constexpr auto ratios = [] {
  std::array<Ratio, 64> all{};
  for (int i = 0; i < 64; ++i) {
    const int multiple = i / 4;
    all[i] = {std::max<double>(multiple, 0.5), std::array{1., sqrt2, 1.57, 1.73}[i % 4]};
  }
  const auto shown = [](Ratio r) { return r.multiple * (r.factor == sqrt2 ? 1.41 : r.factor); };
  std::sort(all.begin(), all.end(), [&](Ratio a, Ratio b) { return shown(a) < shown(b); });
  return all;
}();

double from_db(double down) { return std::exp2(down / -6.0206); }

/// Approximates sin(pi * place) to within 1e-6, for `place` from 0 to 1.
double arch(double place) {
  const double x = place * (1 - place);
  // NOLINTNEXTLINE(modernize-use-std-numbers): a least-squares fit
  return x * (3.14158399 + x * (3.14189197 + x * (1.11212285 + x * 0.21985134)));
}

double wave(int shape, double phase) {
  // The offset makes the conversion round down, and is far more than any modulation.
  phase -= static_cast<double>(static_cast<int>(phase + 1024) - 1024);
  if (shape >= 2 && phase >= 0.5) return 0;
  const double halves = phase * (shape >= 4 ? 4 : 2);
  const bool is_second = halves >= 1;
  const double height = arch(is_second ? halves - 1 : halves);
  return (shape % 2 == 1 ? height * height : height) * (is_second && shape < 6 ? -1 : 1);
}

double lfo_hertz(const FmVoice& voice) {
  return 52.9 * std::pow(voice[FmVoice::lfo_speed] / 99., 2);
}

/// The chip's key code for a note: from 0 to 31, in steps of three semitones.
int key_code(double note) { return std::clamp(static_cast<int>(note - 13) / 3, 0, 31); }

}  // namespace

FmNote::FmNote(const FmVoice& voice, double key, double velocity, double sample_rate,
               double seconds) noexcept
    : voice_(voice),
      key_(key),
      softness_(1 - std::pow(velocity / 127, 0.3)),
      rate_(sample_rate),
      lfo_cycles_(voice[FmVoice::lfo_sync] != 0 ? 0 : seconds * lfo_hertz(voice)),
      is_done_(false) {}

void FmNote::release() noexcept {
  for (Operator& op : operators_) op.stage = Stage::release;
}

void FmNote::fade() noexcept { is_fading_ = true; }

double FmNote::note() const noexcept { return key_ + voice_[FmVoice::transpose] - 24; }

/// The decay in dB a second, for an envelope rate from 0 to 31. Every two steps of rate double it.
double FmNote::decay_db(int op, int rate) const noexcept {
  if (rate == 0) return 0;
  const int scaling = key_code(note()) / (8 / (1 << voice_.of(op, FmVoice::rate_scaling)));
  const int speed = std::min(2 * rate + scaling, 60);
  return std::ldexp(4 + speed % 4, speed / 4 - 14) * envelope_step_db * chip_rate / 3;
}

double FmNote::release_db(int op, double attenuation) const noexcept {
  const int rate = 2 * voice_.of(op, FmVoice::release) + 1;
  const int reverb = voice_[FmVoice::reverb];
  return decay_db(op,
                  reverb > 0 && attenuation >= reverb_db ? std::min(rate, 2 * reverb + 1) : rate);
}

double FmNote::release_seconds() const noexcept {
  double longest = 0;
  for (int op = 0; op < FmVoice::operators; ++op) {
    if (!has(algorithms[voice_[FmVoice::algorithm]].carriers, op)) continue;
    longest = std::max(longest, reverb_db / release_db(op, 0) +
                                    (silent_db - reverb_db) / release_db(op, reverb_db));
  }
  return longest + 2 * tick_frames / rate_;
}

void FmNote::move_envelope(int op) noexcept {
  const double seconds = tick_frames / rate_;
  Stage& stage = operators_[op].stage;
  double& down = operators_[op].attenuation;
  if (stage == Stage::attack) {
    // Each step of the chip takes off a sixteenth of what is left.
    const int rate = voice_.of(op, FmVoice::attack);
    const double steps = decay_db(op, rate) / envelope_step_db * seconds;
    down = (down + envelope_step_db) * std::exp(-steps / 15.5) - envelope_step_db;
    if (rate < 31 && down > 0) return;
    down = 0;
    stage = Stage::decay1;
  } else if (stage == Stage::decay1) {
    const int level = voice_.of(op, FmVoice::decay1_level);
    const double floor = 4 * level_step_db * (level > 0 ? 15 - level : 31);
    const double fallen = down + decay_db(op, voice_.of(op, FmVoice::decay1)) * seconds;
    down = std::min(fallen, std::max(floor, down));
    if (down >= floor) stage = Stage::decay2;
  } else {
    const double speed = stage == Stage::release ? release_db(op, down)
                                                 : decay_db(op, voice_.of(op, FmVoice::decay2));
    down = std::min(down + speed * seconds, silent_db);
  }
}

double FmNote::level_db(int op, double brightness) const noexcept {
  const int level = voice_.of(op, FmVoice::level);
  const int sensitivity = voice_.of(op, FmVoice::velocity);
  const int under = std::max(20 - level, 0);
  double steps = 99 - level + 0.07 * under * under;
  if (sensitivity > 0) steps += 15 - 2 * sensitivity + sensitivity * softness_ * 254 / 8;
  if (const int scaling = voice_.of(op, FmVoice::level_scaling); scaling > 0) {
    steps += scaling / 99. * 255 * std::exp2(std::min(note() - 108, 0.) / 12);
  }
  const unsigned carriers = algorithms[voice_[FmVoice::algorithm]].carriers;
  // Carriers share the full scale.
  const double share = std::array{0., 0., 6.0206, 9.5424, 12.0412}[std::popcount(carriers)];
  return steps * level_step_db + (has(carriers, op) ? share : -brightness);
}

double FmNote::hertz(int op, double pitch) const noexcept {
  const int coarse = voice_.of(op, FmVoice::coarse);
  const int fine = std::min(voice_.of(op, FmVoice::fine), coarse < 4 ? 7 : 15);
  if (voice_.of(op, FmVoice::fixed) != 0) {
    const int base = std::max(coarse / 4 * 16, 8);
    return std::ldexp(base + fine, voice_.of(op, FmVoice::fixed_range));
  }
  if (const int detune = voice_.of(op, FmVoice::detune) - 3; detune != 0) {
    pitch += detune * 2. / 3 * std::exp2(std::min(key_code(note()), 28) / 8.) * chip_rate / 0x1p20;
  }
  return std::max(pitch, 0.) * (ratios[coarse].multiple + fine / 16.) * ratios[coarse].factor;
}

/// Advances the LFO by one tick, and returns its value from -1 to 1.
double FmNote::move_lfo() noexcept {
  const double cycles = std::floor(lfo_cycles_);
  const double phase = lfo_cycles_ - cycles;
  lfo_cycles_ += lfo_hertz(voice_) * tick_frames / rate_;
  switch (voice_[FmVoice::lfo_wave]) {
    case 0:
      return phase < 0.5 ? 2 * phase : 2 * phase - 2;
    case 1:
      return phase < 0.5 ? 1 : -1;
    case 2:
      return phase < 0.25 ? 4 * phase : std::abs(4 * phase - 3) - 1;
    default:
      return Random(static_cast<std::uint64_t>(cycles)).bipolar();
  }
}

void FmNote::tick(const FmGesture& gesture) noexcept {
  const double delay = 0.07 * (std::exp2(voice_[FmVoice::lfo_delay] / 16.) - 1);
  const double onset = delay > 0 ? std::clamp(seconds_ / delay - 1, 0., 1.) : 1;
  const auto depth = [&](FmVoice::Common fixed, FmVoice::Common by_wheel) {
    return std::min((onset * voice_[fixed] + gesture.wheel * voice_[by_wheel]) / 99, 1.);
  };
  const double lfo = move_lfo();
  const double vibrato =
      lfo * depth(FmVoice::pitch_depth, FmVoice::wheel_pitch) *
      std::array{0., 0.05, 0.1, 0.2, 0.5, 1., 4., 7.}[voice_[FmVoice::pitch_sensitivity]];
  const double tremolo =
      (1 - lfo) / 2 * std::array{0., 23.9, 47.8, 95.6}[voice_[FmVoice::amp_sensitivity]] *
      std::log2(std::max(1 - depth(FmVoice::amp_depth, FmVoice::wheel_amp), 0x1p-8)) / -8;
  const double bent = gesture.semitones + gesture.bend * voice_[FmVoice::bend_range];
  const double pitch = 440 * std::exp2((note() + bent + vibrato - 69) / 12);

  const double glide = std::min(tick_frames / (glide_seconds * rate_), 1.);
  if (is_fading_) fade_ = std::max(fade_ - glide, 0.);
  const unsigned carriers = algorithms[voice_[FmVoice::algorithm]].carriers;
  is_ending_ = true;
  for (int i = 0; i < FmVoice::operators; ++i) {
    Operator& op = operators_[i];
    move_envelope(i);
    op.level += (level_db(i, gesture.brightness) - op.level) * (seconds_ > 0 ? glide : 1);
    // The instrument never shifts operator 1.
    const int shift = i > 0 ? voice_.of(i, FmVoice::envelope_shift) : 0;
    const double down =
        std::ldexp(op.attenuation, -shift) + op.level + tremolo * voice_.of(i, FmVoice::tremolo);
    const bool is_over = op.stage == Stage::release && op.attenuation >= silent_db;
    op.gain = op.next_gain;
    op.next_gain = down < 127 * level_step_db - 0.01 ? from_db(down) : 0;
    if (has(carriers, i)) {
      op.next_gain *= is_over ? 0 : fade_;
      is_ending_ = is_ending_ && (is_over || fade_ == 0);
    }
    op.gain_step = (op.next_gain - op.gain) / tick_frames;
    op.increment = std::fmod(hertz(i, pitch) / rate_, 1);
  }
  seconds_ += tick_frames / rate_;
  frames_left_ = tick_frames;
}

void FmNote::add(const FmGesture& gesture, std::span<float> out) noexcept {
  const Algorithm& algorithm = algorithms[voice_[FmVoice::algorithm]];
  const int amount = voice_[FmVoice::feedback];
  const double feedback = amount > 0 ? std::ldexp(1, amount - 7) : 0;
  for (float& sample : out) {
    if (is_done_) return;
    if (frames_left_ == 0) tick(gesture);
    std::array<double, FmVoice::operators> outputs{};
    double sum = 0;
    for (int i = FmVoice::operators - 1; i >= 0; --i) {
      Operator& op = operators_[i];
      double phase = op.phase + (i == 3 ? feedback * (fed_back_[0] + fed_back_[1]) : 0);
      for (int from = i + 1; from < FmVoice::operators; ++from) {
        if (has(algorithm.modulators[i], from)) phase += full_cycles * outputs[from];
      }
      op.gain += op.gain_step;
      outputs[i] = op.gain * wave(voice_.of(i, FmVoice::wave), phase);
      if (has(algorithm.carriers, i)) sum += outputs[i];
      op.phase += op.increment;
      if (op.phase >= 1) op.phase -= 1;
    }
    fed_back_ = {outputs[3], fed_back_[0]};
    sample += static_cast<float>(sum);
    is_done_ = --frames_left_ == 0 && is_ending_;
  }
}

}  // namespace orchard::dsp
