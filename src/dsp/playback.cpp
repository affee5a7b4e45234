#include "dsp/playback.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace orchard::dsp {

Playback::Playback(Sound sound, int fade_frames)
    : sound_(std::move(sound)),
      length_(std::ssize(sound_.front())),
      fade_frames_(fade_frames),
      frame_(sound_.size()),
      gaps_(sound_.size()) {}

void Playback::set(const PlaybackSettings& settings, int glide_frames) noexcept {
  rate_.aim(settings.rate, glide_frames);
  loops_ = settings.loops;
  start_ = static_cast<double>(std::min(settings.start_frame, length_));
  end_ = static_cast<double>(std::min(settings.end_frame, length_));
}

float Playback::read(std::size_t channel, double position) const noexcept {
  if (length_ == 0) return 0;
  const auto whole = static_cast<std::int64_t>(position);
  // A loop from the first frame wraps when it reads past the sound's ends. Otherwise the first or
  // last sample is repeated.
  const auto cycle = static_cast<std::int64_t>(is_looping() && start_ == 0 ? end_ : 0);
  const auto at = [&](std::int64_t frame) -> double {
    if (frame < 0 || frame >= length_) {
      frame = cycle > 0 ? (frame + cycle) % cycle : std::clamp<std::int64_t>(frame, 0, length_ - 1);
    }
    return sound_[channel][frame];
  };
  const double t = position - static_cast<double>(whole);
  const double b = at(whole);
  if (t == 0) return static_cast<float>(b);
  // A Catmull-Rom spline.
  const double a = at(whole - 1);
  const double c = at(whole + 1);
  const double d = at(whole + 2);
  return static_cast<float>(
      b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))));
}

void Playback::jump(double position, bool plays) noexcept {
  // A loop of the whole sound reads on into its start, so its jump has no difference to fade.
  const bool has_run_out = position_ >= static_cast<double>(length_) && !(plays && loops_);
  const bool was_heard = is_playing_ && !has_run_out;
  if (was_heard || (plays && position > 0)) {
    const auto share = static_cast<float>(fade_.value());
    for (std::size_t channel = 0; channel < sound_.size(); ++channel) {
      const float before = was_heard ? read(channel, position_) : 0;
      const float after = plays ? read(channel, position) : 0;
      gaps_[channel] = gaps_[channel] * share + (before - after);
    }
    fade_.move(1, 0);
    fade_.move(0, fade_frames_);
  }
  position_ = position;
  is_playing_ = plays;
}

void Playback::play() noexcept { jump(start_, true); }

void Playback::stop() noexcept { jump(0, false); }

bool Playback::is_at_end() const noexcept {
  return is_playing_ && position_ >= end_ && !is_looping();
}

std::span<const float> Playback::next() noexcept {
  if (is_playing_ && position_ >= end_ && is_looping()) {
    jump(start_ + std::fmod(position_ - end_, end_ - start_), true);
  }
  const auto share = static_cast<float>(fade_.next());
  for (std::size_t channel = 0; channel < sound_.size(); ++channel) {
    frame_[channel] = is_playing_ ? read(channel, position_) : 0;
    if (share > 0) frame_[channel] += share * gaps_[channel];
  }
  const double rate = rate_.next();
  if (is_playing_) position_ += rate;
  return frame_;
}

double Playback::frames_left() const noexcept {
  if (!is_playing_) return 0;
  if (is_looping()) return std::numeric_limits<double>::infinity();
  return std::max((end_ - position_) / rate_.target(), 1.);
}

}  // namespace orchard::dsp
