#include "dsp/reverbs/mesh.hpp"

#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "dsp/reverbs/mesh_presets.hpp"

namespace orchard::dsp {
namespace {

using std::numbers::pi;

constexpr double max_delay_seconds = 1. / 3;
constexpr double max_drift = 0.1;
constexpr double delay_glide_seconds = 0.1;
constexpr double gain_glide_seconds = 0.02;
constexpr double band_q = std::numbers::sqrt2;
constexpr double treble_hz = 10000;
constexpr double offset_hz = 5;

/// The gain into the mesh and out of it. The room preset's output is then about as loud as its
/// input.
constexpr double port_gain = 0.25;

/// Above this mean power in each wave the feedback is reduced, so the output stays near -6 dBFS.
constexpr double ceiling_power = 0.16;
constexpr double ceiling_seconds = 0.05;
constexpr double silent_power = 1e-18;

/// An early reflection, whose time is a fraction of the last one's. Reflections go to the left and
/// the right in turn.
struct Reflection {
  float time;
  float gain;
  int from;
};
constexpr std::array<Reflection, 12> reflections{{{0.137, 0.55, 0},
                                                  {0.171, 0.55, 1},
                                                  {0.293, -0.45, 1},
                                                  {0.263, -0.45, 0},
                                                  {0.419, 0.4, 0},
                                                  {0.457, -0.4, 1},
                                                  {0.593, 0.35, 1},
                                                  {0.547, 0.35, 0},
                                                  {0.739, -0.3, 0},
                                                  {0.787, 0.3, 1},
                                                  {1, 0.25, 1},
                                                  {0.929, -0.25, 0}}};

std::uint32_t ring_frames(double rate) {
  return std::bit_ceil(static_cast<std::uint32_t>(max_delay_seconds * rate) + 4);
}

/// The rings are staggered, or their write heads would all fall in one cache set.
std::size_t ring_stride(double rate) { return ring_frames(rate) * MeshKernel::ways + 48; }

}  // namespace

std::size_t Mesh::memory_size(double sample_rate) noexcept {
  return ring_stride(sample_rate) * MeshKernel::junctions + 2 * ring_frames(sample_rate);
}

Mesh::Mesh(double sample_rate, std::span<float> memory) noexcept
    : rate_(sample_rate), early_line_(memory.last(2 * ring_frames(rate_))) {
  kernel_.lines = memory.data();
  kernel_.stride = static_cast<std::uint32_t>(ring_stride(rate_));
  kernel_.mask = ring_frames(rate_) - 1;
  for (int i = 0; i < MeshKernel::bands && MeshSettings::band_hz(i) < 0.48 * rate_; ++i) {
    const double tuning = tunings_[i] = std::tan(pi * MeshSettings::band_hz(i) / rate_);
    const double share = 1 / (1 + tuning * (tuning + 1 / band_q));
    kernel_.eq[i] = {static_cast<float>(share), static_cast<float>(share * tuning),
                     static_cast<float>(2 * tuning)};
  }
  const double treble = std::tan(pi * std::min(treble_hz / rate_, 0.4));
  kernel_.treble_share = static_cast<float>(treble / (1 + treble));
  for (Drift& drift : drifts_) {
    drift = {random_.bipolar(), random_.bipolar(), std::abs(random_.bipolar())};
  }
  fade_.move(1, 0);
  aim(true);
}

void Mesh::set(const MeshSettings& settings) noexcept {
  if (settings == settings_) return;
  settings_ = settings;
  aim(is_silent_);
}

void Mesh::aim(bool at_once) noexcept {
  const auto move = [&](Glide& glide, double target, double seconds) {
    if (at_once) return glide.move(target, 0);
    glide.aim(target, to_frames(seconds, rate_));
  };
  const MeshPreset& preset = mesh_presets[settings_.preset];
  for (int i = 0; i < MeshKernel::junctions; ++i) {
    const double wanted = settings_.resonances[i];
    const double hz = wanted > 0 ? std::max(wanted, MeshSettings::min_resonance)
                                 : static_cast<double>(preset.resonances[i]);
    move(delays_[i], settings_.size * rate_ / (2 * hz), delay_glide_seconds);
  }
  const double feedback = std::pow(settings_.feedback, preset.persistence);
  for (int i = 0; i < MeshKernel::bands && tunings_[i] > 0; ++i) {
    const double damping = std::max(std::pow(feedback, preset.damping[i]), 0.25);
    move(band_gains_[i], damping * std::pow(10, settings_.eq_db[i] / 20), gain_glide_seconds);
  }
  move(treble_loss_, 1 - std::pow(feedback, preset.treble_damping), gain_glide_seconds);
  move(feedback_, feedback, gain_glide_seconds);
  move(send_, port_gain * std::sqrt(preset.persistence), gain_glide_seconds);
  move(drift_, settings_.drift * max_drift, delay_glide_seconds);
  move(early_frames_, preset.early_seconds * settings_.size * rate_, delay_glide_seconds);
  move(early_, settings_.early, glide_seconds);
  move(mix_, settings_.mix, glide_seconds);
  eq_has_changed_ = true;
}

void Mesh::clear() noexcept {
  if (!is_silent_) fade_.aim(0, to_frames(glide_seconds, rate_));
}

void Mesh::wipe() noexcept {
  kernel_.band_states = kernel_.low_states = {};
  kernel_.delayed = kernel_.treble_states = {};
  kernel_.age = early_age_ = 0;
  offsets_ = {};
  power_ = 0;
  fade_.move(1, 0);
}

double Mesh::next_delay(int junction) noexcept {
  delays_[junction].skip(tick_frames);
  double delay = delays_[junction].value();
  if (!drift_.is_zero()) {
    Drift& drift = drifts_[junction];
    drift.phase += settings_.drift_rate * tick_frames / rate_;
    if (drift.phase >= 1) drift = {drift.to, random_.bipolar(), std::fmod(drift.phase, 1)};
    const double share = drift.phase * drift.phase * (3 - 2 * drift.phase);
    delay *= 1 + drift_.value() * (drift.from + (drift.to - drift.from) * share);
  }
  return std::min(delay, max_delay_seconds * rate_);
}

/// The EQ's highest gain at any frequency, by which the feedback is limited to keep the mesh
/// stable.
double Mesh::loudest_gain() const noexcept {
  const auto is_boosted = [](const Glide& gain) { return gain.value() > 1; };
  if (std::none_of(band_gains_.begin(), band_gains_.end(), is_boosted)) return 1;
  constexpr int points = 12;
  double loudest = 1;
  // The response is sampled from each band's centre to the next, and for an octave beyond the ends.
  for (int band = 0; band <= MeshKernel::bands; ++band) {
    const bool is_last = band == MeshKernel::bands || tunings_[band] == 0;
    double tuning = band > 0 ? tunings_[band - 1] : tunings_[0] / 2;
    const double step = std::pow(is_last ? 2 : tunings_[band] / tuning, 1. / points);
    for (int point = 0; point < points; ++point, tuning *= step) {
      double power = 1;
      for (int i = 0; i < MeshKernel::bands && tunings_[i] > 0; ++i) {
        const double away = band_q * (tuning / tunings_[i] - tunings_[i] / tuning);
        const double gain = band_gains_[i].value();
        power *= 1 + (gain * gain - 1) / (1 + away * away);
      }
      loudest = std::max(loudest, power);
    }
    if (is_last) break;
  }
  return std::pow(loudest, 0.51);  // with a margin for a peak between the points
}

void Mesh::move_eq() noexcept {
  eq_has_changed_ = false;
  for (int i = 0; i < MeshKernel::bands && tunings_[i] > 0; ++i) {
    MeshKernel::Band& band = kernel_.eq[i];
    Glide& gain = band_gains_[i];
    if (band.is_flat()) kernel_.band_states[i] = kernel_.low_states[i] = {};
    eq_has_changed_ = eq_has_changed_ || gain.is_moving();
    band.boost = static_cast<float>((gain.value() - 1) / band_q);
    band.boost_step =
        static_cast<float>((gain.value(tick_frames) - gain.value()) / band_q / tick_frames);
    gain.skip(tick_frames);
  }
  eq_peak_ = loudest_gain();
}

void Mesh::begin_tick(bool at_once) noexcept {
  if (eq_has_changed_) move_eq();

  // Each ramp starts exactly at the last one's target, so that rounding errors do not build up.
  drift_.skip(tick_frames);
  kernel_.delays_move = false;
  for (int i = 0; i < MeshKernel::junctions; ++i) {
    const auto delay = static_cast<float>(next_delay(i));
    kernel_.delays[i] = at_once ? delay : next_delays_[i];
    kernel_.delay_steps[i] = (delay - kernel_.delays[i]) / tick_frames;
    kernel_.delays_move = kernel_.delays_move || kernel_.delay_steps[i] != 0;
    next_delays_[i] = delay;
  }
  treble_loss_.skip(tick_frames);
  kernel_.treble_loss = static_cast<float>(treble_loss_.value());
  feedback_.skip(tick_frames);
  double gain = std::min(feedback_.value(), 1 / eq_peak_);
  if (power_ > ceiling_power) gain *= std::sqrt(ceiling_power / power_);
  kernel_.feedback = at_once ? static_cast<float>(gain) : next_feedback_;
  next_feedback_ = static_cast<float>(gain);
  kernel_.feedback_step = (next_feedback_ - kernel_.feedback) / tick_frames;
}

void Mesh::end_tick() noexcept {
  const double power = std::accumulate(kernel_.squares.begin(), kernel_.squares.end(), 0.) /
                       (tick_frames * MeshKernel::junctions * MeshKernel::ways);
  kernel_.squares = {};
  // The limiter follows the power slowly, so as not to distort, unless the power is far higher.
  power_ += (power - power_) * std::min(tick_frames / (ceiling_seconds * rate_), 1.);
  power_ = std::max(power_, power / 16);
  quiet_frames_ = power > silent_power ? 0 : quiet_frames_ + tick_frames;
  is_silent_ = quiet_frames_ > 2 * kernel_.mask;
  // The power can be NaN or infinite only after such an input, and the mesh is then cleared.
  if (is_silent_ || fade_.is_zero() || !std::isfinite(power)) wipe();
  if (is_silent_) aim(true);
}

std::array<float, 2> Mesh::reflect(std::array<float, 2> in) noexcept {
  const auto at = [&](std::uint32_t back, int side) -> float& {
    return early_line_[2 * ((early_head_ - back) & kernel_.mask) + side];
  };
  const auto heard = [&](std::uint32_t back, int side) {
    return back < early_age_ ? at(back, side) : 0;
  };
  ++early_head_;
  early_age_ = std::min(early_age_ + 1, kernel_.mask);
  at(0, 0) = in[0];
  at(0, 1) = in[1];
  const auto last = static_cast<float>(early_frames_.next());
  std::array<float, 2> out{};
  if (early_.is_zero()) return out;
  for (std::size_t i = 0; i < reflections.size(); ++i) {
    const auto [time, gain, from] = reflections[i];
    const auto whole = static_cast<std::uint32_t>(time * last);
    const float share = time * last - static_cast<float>(whole);
    out[i % 2] += gain * (heard(whole, from) * (1 - share) + heard(whole + 1, from) * share);
  }
  const auto level = static_cast<float>(early_.next());
  return {out[0] * level, out[1] * level};
}

void Mesh::run(const float* const* in, float* const* out, int from, int frames) noexcept {
  Tick early;
  Tick waves;
  const double offset_speed = 2 * pi * offset_hz / rate_;
  for (int i = 0; i < frames; ++i) {
    const std::array dry{in[0][from + i], in[1][from + i]};
    if (dry[0] != 0 || dry[1] != 0) quiet_frames_ = 0;
    const auto reflected = reflect(dry);
    const double send = send_.next();
    for (int side = 0; side < 2; ++side) {
      early[side][i] = reflected[side];
      const double centred = dry[side] + reflected[side] - offsets_[side];
      offsets_[side] += offset_speed * centred;
      waves[side][i] = static_cast<float>(send * centred);
    }
  }
  kernel_.run(waves[0].data(), waves[1].data(), frames);
  for (int i = 0; i < frames; ++i) {
    const double mix = mix_.next();
    const double wet = mix * fade_.next();
    for (int side = 0; side < 2; ++side) {
      out[side][from + i] = static_cast<float>((1 - mix) * in[side][from + i] +
                                               wet * (early[side][i] + port_gain * waves[side][i]));
    }
  }
}

void Mesh::process(std::span<const float* const> in, std::span<float* const> out,
                   int frames) noexcept {
  for (int done = 0; done < frames;) {
    if (is_silent_ && in[0][done] == 0 && in[1][done] == 0) {
      out[0][done] = out[1][done] = 0;
      ++done;
      continue;
    }
    if (phase_ == 0) begin_tick(std::exchange(is_silent_, false));
    const int count = std::min(frames - done, tick_frames - phase_);
    run(in.data(), out.data(), done, count);
    done += count;
    phase_ = (phase_ + count) % tick_frames;
    if (phase_ == 0) end_tick();
  }
}

double Mesh::energy() const noexcept {
  double sum = 0;
  for (std::size_t junction = 0; junction < MeshKernel::junctions; ++junction) {
    const auto frames = static_cast<std::uint32_t>(std::lround(kernel_.delays[junction]));
    for (std::uint32_t back = 1; back <= std::min(frames, kernel_.age); ++back) {
      const std::size_t frame = (kernel_.head - back) & kernel_.mask;
      const float* waves = kernel_.lines + junction * kernel_.stride + frame * MeshKernel::ways;
      sum = std::inner_product(waves, waves + MeshKernel::ways, waves, sum);
    }
  }
  return sum;
}

}  // namespace orchard::dsp
