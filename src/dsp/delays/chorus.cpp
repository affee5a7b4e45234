#include "dsp/delays/chorus.hpp"

#include <bit>

namespace orchard::dsp {
namespace {

/// A moving delay bends the pitch, so a delay glides for longer than a gain does.
constexpr double delay_glide_seconds = 0.1;

}  // namespace

std::size_t Chorus::memory_size(double sample_rate) noexcept {
  const double longest = ChorusSettings::max_delay + ChorusSettings::max_depth;
  return std::bit_ceil(static_cast<std::size_t>(longest * sample_rate) + 4);
}

Chorus::Chorus(double sample_rate, std::span<float> memory, std::uint64_t seed) noexcept
    : rate_(sample_rate), line_(memory) {
  std::fill(line_.begin(), line_.end(), 0.F);
  seed *= voices_.size();
  for (Voice& voice : voices_) {
    voice.noise = BoundedNoise(seed++);
    // The noise is run for a while, so that the voices do not all start at the same delay.
    for (int i = 0; i < 16; ++i) voice.stray = voice.noise.next(bounds_) / bounds_.limit;
  }
}

void Chorus::set(const ChorusSettings& settings) noexcept {
  const int quick = is_idle() ? 0 : to_frames(glide_seconds, rate_);
  const int slow = is_idle() ? 0 : to_frames(delay_glide_seconds, rate_);
  for (int i = 0; i < std::ssize(voices_); ++i) {
    voices_[i].gain.aim(i < settings.voices ? 1 / std::sqrt(settings.voices) : 0, quick);
  }
  bounds_.speed = std::min(settings.rate / rate_, 1.);
  delay_.aim(settings.delay * rate_, slow);
  depth_.aim(std::min(settings.depth, settings.delay) * rate_, slow);
  mix_.aim(settings.mix, quick);
}

double Chorus::tap(double frames) const noexcept {
  const auto whole = static_cast<std::size_t>(frames);
  const double share = frames - static_cast<double>(whole);
  const auto back = [&](std::size_t more) -> double {
    return line_[(head_ + 1 - whole - more) & (line_.size() - 1)];
  };
  // A Catmull-Rom spline.
  const double slope = (back(2) - back(0)) / 2;
  const double rise = back(2) - back(1);
  const double cubic = slope + (back(3) - back(1)) / 2 - 2 * rise;
  return back(1) + share * (slope + share * (rise - slope - cubic + share * cubic));
}

void Chorus::process(std::span<const float> in, std::span<float> out) noexcept {
  // Rounds the corners between the noise's straight lines, which would be jumps in pitch.
  const double smoothing = std::min(4 * bounds_.speed, 1.);
  for (std::size_t i = 0; i < in.size(); ++i) {
    const float dry = in[i];
    if (dry != 0) ringing_frames_ = line_.size() + 1;
    out[i] = 0;
    if (is_idle()) continue;
    --ringing_frames_;
    line_[++head_ & (line_.size() - 1)] = dry;
    const double delay = delay_.next();
    const double depth = depth_.next();
    double wet = 0;
    for (Voice& voice : voices_) {
      if (voice.gain.is_zero()) continue;
      voice.stray += smoothing * (voice.noise.next(bounds_) / bounds_.limit - voice.stray);
      wet += voice.gain.next() * tap(std::max(delay + depth * voice.stray, 1.));
    }
    out[i] = static_cast<float>(dry + mix_.next() * (wet - dry));
  }
}

}  // namespace orchard::dsp
