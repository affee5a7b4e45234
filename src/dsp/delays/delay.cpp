#include "dsp/delays/delay.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orchard::dsp {
namespace {

/// Flushes a sample to zero if it has died away, or is so large (or NaN) that it would stay in the
/// feedback loop for ever.
float clean(double sample) {
  const double size = std::abs(sample);
  return size > 1e-10 && size < 1e30 ? static_cast<float>(sample) : 0;
}

}  // namespace

void Delay::set(const DelaySettings& settings, int glide_frames) noexcept {
  wanted_ = std::clamp(settings.frames, 1, static_cast<int>(line_.size()));
  fade_frames_ = 4 * glide_frames;
  if (glide_frames == 0) delay_ = wanted_;
  feedback_.aim(settings.feedback, glide_frames);
  cross_.aim(settings.cross, glide_frames);
  mix_.aim(settings.mix, glide_frames);
}

Delay::Pair Delay::tap(int frames) const noexcept {
  return line_[head_ >= frames ? head_ - frames : head_ - frames + std::ssize(line_)];
}

void Delay::process(std::span<const float* const> in, std::span<float* const> out,
                    int frames) noexcept {
  const int size = static_cast<int>(line_.size());
  for (int i = 0; i < frames; ++i) {
    if (delay_ != wanted_ && !old_share_.is_moving()) {
      old_delay_ = std::exchange(delay_, wanted_);
      old_share_.move(1, 0);
      old_share_.move(0, fade_frames_);
    }
    Pair echo = tap(delay_);
    if (old_share_.is_moving()) {
      const auto share = static_cast<float>(old_share_.next());
      const Pair old = tap(old_delay_);
      for (int side = 0; side < 2; ++side) echo[side] += share * (old[side] - echo[side]);
    }
    const double feedback = feedback_.next();
    const double cross = cross_.next();
    const double mix = mix_.next();
    for (int side = 0; side < 2; ++side) {
      const double dry = in[side][i];
      line_[head_][side] =
          clean(dry + feedback * ((1 - cross) * echo[side] + cross * echo[1 - side]));
      out[side][i] = static_cast<float>((1 - mix) * dry + mix * echo[side]);
    }
    ringing_frames_ = line_[head_] != Pair{} ? size : std::max(ringing_frames_ - 1, 0);
    head_ = head_ + 1 == size ? 0 : head_ + 1;
  }
}

bool Delay::is_idle() const noexcept {
  return ringing_frames_ == 0 && delay_ == wanted_ && !old_share_.is_moving() &&
         !feedback_.is_moving() && !cross_.is_moving() && !mix_.is_moving();
}

}  // namespace orchard::dsp
