#include "dsp/spatial/placement.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spatial/placement.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Adds the whole vectors from frame `from` on, and returns the frame after them.
template <typename Tag>
HWY_INLINE int spread_vectors(Tag tag, const float* mono, const float* gains, const float* slopes,
                              int offset, std::span<float* const> bus, int at, int from,
                              int frames) {
  const int lanes = static_cast<int>(hn::Lanes(tag));
  for (; from + lanes <= frames; from += lanes) {
    const auto sample = hn::LoadU(tag, mono + from);
    const auto time = hn::ConvertTo(tag, hn::Iota(hn::RebindToSigned<Tag>(), offset + from));
    for (std::size_t i = 0; i < bus.size(); ++i) {
      const auto gain = hn::MulAdd(time, hn::Set(tag, slopes[i]), hn::Set(tag, gains[i]));
      float* to = bus[i] + at + from;
      hn::StoreU(hn::MulAdd(sample, gain, hn::LoadU(tag, to)), tag, to);
    }
  }
  return from;
}

/// Adds `mono` to each channel from frame `at`, with gains that have ramped for `offset` frames.
void spread(const float* mono, const float* gains, const float* slopes, int offset,
            std::span<float* const> bus, int at, int frames) {
  const int done =
      spread_vectors(hn::CappedTag<float, 16>(), mono, gains, slopes, offset, bus, at, 0, frames);
  // Vectors of one lane round as the wide ones do, which plain arithmetic might not.
  spread_vectors(hn::CappedTag<float, 1>(), mono, gains, slopes, offset, bus, at, done, frames);
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(spread);

namespace {

constexpr int step_frames = DopplerDelay::step_frames;
constexpr int poles = max_harmonics;

/// How often the gains may be given new targets: far more often than their smoothing can follow.
constexpr int aim_frames = 4 * step_frames;

/// The time constant of each of two smoothing stages, which is enough to hide 30 moves a second.
constexpr double smoothing_seconds = 0.015;

/// How far back a speed is averaged, since a game's clock and the audio's do not tick together.
constexpr double averaging_seconds = 0.05;

/// A source or listener that has not moved for this long has stopped.
constexpr double rest_seconds = 0.12;

/// How much earlier than its true time a move may come and not be taken for a teleport.
constexpr double slack_seconds = 0.01;

/// Nearer than this, a sound loses its direction, so that it can pass through the listener.
constexpr double inside_metres = 0.1;

/// A vector in doubles, so that no product of floats overflows.
struct Arrow {
  double x, y, z;
};

Arrow between(const Vector& from, const Vector& to) noexcept {
  return {double{to.x} - from.x, double{to.y} - from.y, double{to.z} - from.z};
}

double dot(const Arrow& a, const Arrow& b) noexcept { return a.x * b.x + a.y * b.y + a.z * b.z; }

double length(const Arrow& arrow) noexcept { return std::sqrt(dot(arrow, arrow)); }

Arrow cross(const Arrow& a, const Arrow& b) noexcept {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

Arrow unit(const Arrow& arrow, const Arrow& fallback) noexcept {
  const double size = length(arrow);
  if (size == 0 || !std::isfinite(size)) return fallback;
  return {arrow.x / size, arrow.y / size, arrow.z / size};
}

Bearing as_heard(const Arrow& path, const Pose& listener) noexcept {
  const Arrow front = unit(between({}, listener.forward), {0, 0, -1});
  Arrow side = cross(unit(between({}, listener.up), {0, 1, 0}), front);
  if (dot(side, side) < 1e-12) side = cross({0, 1, 0}, front);
  const Arrow left = unit(side, {-1, 0, 0});
  const Arrow to = unit(path, front);
  return {dot(to, front), dot(to, left), dot(to, cross(front, left))};
}

float at_least(float least, float value) noexcept {
  return std::isfinite(value) ? std::max(least, value) : least;
}

}  // namespace

bool is_finite(const Vector& vector) noexcept {
  return std::isfinite(vector.x) && std::isfinite(vector.y) && std::isfinite(vector.z);
}

Placement::Placement(double sample_rate, int order)
    : rate_(sample_rate),
      channels_(channels_of_order(std::clamp(order, 0, max_order))),
      smoothing_(static_cast<float>(1 - std::exp(-step_frames / (smoothing_seconds * rate_)))),
      air_(sample_rate),
      delay_(sample_rate) {
  reset({}, {}, {});
}

void Placement::reset(const Vector& source, const Pose& listener, const Falloff& falloff) noexcept {
  falloff_ = {at_least(0.001F, falloff.near_metres), at_least(0, falloff.rolloff),
              at_least(0, falloff.absorption), at_least(0, falloff.doppler)};
  frame_ = 0;
  source_ = {is_finite(source) ? source : Vector{}};
  listener_ = {is_finite(listener.position) ? listener.position : Vector{}};
  pitch_ = {1, 1};
  low_ = {};
  delay_.reset();
  pose_ = listener;
  aim();
  now_ = midway_ = target_;
  slope_ = {};
}

void Placement::move(const Vector& source, const Pose& listener) noexcept {
  if (!is_finite(source) || !is_finite(listener.position)) return;
  // Each end is measured against the midpoint of the other's move, so that moving together gives no
  // Doppler shift.
  const auto middle = [](const Vector& a, const Vector& b) {
    return Vector{a.x / 2 + b.x / 2, a.y / 2 + b.y / 2, a.z / 2 + b.z / 2};
  };
  const Vector source_middle = middle(source_.position, source);
  follow(source_, source, middle(listener_.position, listener.position));
  follow(listener_, listener.position, source_middle);
  pose_ = listener;
  has_moved_ = true;
}

void Placement::follow(End& end, const Vector& to, const Vector& other) const noexcept {
  const double stride = length(between(end.position, to));
  if (stride == 0) return;
  const double seconds = static_cast<double>(frame_ - end.moved_at) / rate_;
  if (seconds > rest_seconds) {
    // Nothing says when this move began, so it only starts the clock.
    end = {};
  } else if (stride < speed_of_sound * (seconds + slack_seconds)) {
    const double kept = std::exp(-seconds / averaging_seconds);
    end.metres =
        end.metres * kept + length(between(other, to)) - length(between(other, end.position));
    end.seconds = end.seconds * kept + seconds;
    end.speed = end.metres / std::max(end.seconds, slack_seconds);
  }
  end.position = to;
  end.moved_at = frame_;
}

void Placement::aim() noexcept {
  has_moved_ = false;
  const Arrow path = between(listener_.position, source_.position);
  const double metres = length(path);
  const double least = falloff_.near_metres;
  const double level = least / (least + falloff_.rolloff * std::max(metres - least, 0.));
  const double directed = level * std::min(metres / inside_metres, 1.);
  const Harmonics gains = harmonics(as_heard(path, pose_));
  target_[0] = static_cast<float>(level);
  for (int i = 1; i < max_harmonics; ++i) target_[i] = static_cast<float>(directed * gains[i]);
  std::ranges::copy(air_.poles(metres * falloff_.absorption), &target_[poles]);
}

void Placement::begin_step() noexcept {
  if (has_moved_ && frame_ % aim_frames == 0) aim();
  for (std::size_t i = 0; i < now_.size(); ++i) {
    now_[i] += slope_[i] * step_frames;
    midway_[i] += smoothing_ * (target_[i] - midway_[i]);
    slope_[i] = smoothing_ * (midway_[i] - now_[i]) / step_frames;
  }
  for (float& state : low_) state = std::abs(state) < 1e-20F ? 0 : state;

  const auto mach = [&](const End& end) {
    if (static_cast<double>(frame_ - end.moved_at) > rest_seconds * rate_) return 0.;
    return std::clamp(falloff_.doppler * end.speed / speed_of_sound, -0.99, 0.99);
  };
  const double ratio = std::clamp((1 - mach(listener_)) / (1 + mach(source_)), 0.5, 2.);
  pitch_[0] += smoothing_ * (ratio - pitch_[0]);
  pitch_[1] += smoothing_ * (pitch_[0] - pitch_[1]);
  delay_.begin_step(pitch_[1]);
}

void Placement::absorb(float* samples, int offset, int frames) noexcept {
  auto [first, second] = low_;
  const std::array start{now_[poles], now_[poles + 1]};
  const std::array slope{slope_[poles], slope_[poles + 1]};
  for (int i = 0; i < frames; ++i) {
    const auto time = static_cast<float>(offset + i);
    const float slow = start[0] + slope[0] * time;
    const float fast = start[1] + slope[1] * time;
    first = (1 - slow) * samples[i] + slow * first;
    second = (1 - fast) * first + fast * second;
    samples[i] = second;
  }
  low_ = {first, second};
}

void Placement::add(const float* mono, std::span<float* const> bus, int frames) noexcept {
  bus = bus.first(std::min<std::size_t>(bus.size(), channels_));
  std::array<float, step_frames> samples{};
  for (int done = 0; done < frames;) {
    const int offset = static_cast<int>(frame_ % step_frames);
    const int size = std::min(step_frames - offset, frames - done);
    if (offset == 0) begin_step();
    delay_.process(mono + done, samples.data(), offset, size);
    absorb(samples.data(), offset, size);
    HWY_DYNAMIC_DISPATCH(spread)
    (samples.data(), now_.data(), slope_.data(), offset, bus, done, size);
    frame_ += size;
    done += size;
  }
}

int Placement::tail_frames() const noexcept {
  return (falloff_.doppler > 0 ? delay_.tail_frames() : 0) +
         (falloff_.absorption > 0 ? air_.tail_frames() : 0);
}

}  // namespace orchard::dsp
#endif
