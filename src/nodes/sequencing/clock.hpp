#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "orchard/event.hpp"

// Musical time as a function of the frame, so that it cannot depend on the block size. [audio]
namespace orchard::nodes {

/// Beats that are closer than this are the same beat.
inline constexpr double same_beat = 1e-9;

/// A little over a half, so that rounding errors cannot decide an exact tie.
inline constexpr double half_frame = 0.5001;

inline Frame nearest_frame(double frame) noexcept {
  return static_cast<Frame>(std::floor(std::clamp(frame + half_frame, -1e18, 1e18)));
}

/// A rising curve through the origin, for a tempo ramp. Its slope changes by `bend` for each unit
/// of x from 0 to `span`, and is constant outside that range.
struct Sweep {
  double slope = 1;
  double bend = 0;
  double span = 0;

  [[nodiscard]] double slope_at(double x) const noexcept {
    return slope + bend * std::clamp(x, 0.0, span);
  }
  [[nodiscard]] double at(double x) const noexcept {
    const double bent = std::clamp(x, 0.0, span);
    return slope * x + bend * bent * (x - bent / 2);
  }
  [[nodiscard]] double inverse(double y) const noexcept {
    if (y <= 0) return y / slope;
    if (const double end = at(span); y >= end) return span + (y - end) / slope_at(span);
    return 2 * y / (slope + std::sqrt(std::max(0.0, slope * slope + 2 * bend * y)));
  }
};

/// The data of an event on a clock wire. It gives the frame of every beat until the next change.
struct Clock {
  double frame = 0;  ///< where `sweep` starts
  double beat = 0;
  Sweep sweep;  ///< maps frames to beats, or beats to frames if `is_by_beat`
  double bar_beats = 4;
  double bar_origin = 0;
  double landing = 0;  ///< the first beat to play after the latest jump
  unsigned jumps = 0;
  bool has_looped = false;  ///< whether the latest jump was a loop's return to its start
  bool is_by_beat = false;
  bool is_playing = false;

  [[nodiscard]] double beat_at(double when) const noexcept {
    if (!is_playing) return beat;
    return beat + (is_by_beat ? sweep.inverse(when - frame) : sweep.at(when - frame));
  }
  [[nodiscard]] double frame_at(double when) const noexcept {
    return frame + (is_by_beat ? sweep.at(when - beat) : sweep.inverse(when - beat));
  }
  [[nodiscard]] double beats_a_frame(double when) const noexcept {
    return is_by_beat ? 1 / sweep.slope_at(beat_at(when) - beat) : sweep.slope_at(when - frame);
  }

  /// Records that the clock has just jumped to `beat`.
  void jump(bool is_loop = false) noexcept {
    ++jumps;
    has_looped = is_loop;
    landing = beat - same_beat;
  }
};

inline Port clock_port(const char* name, Direction direction) {
  return {name, PortType::array, direction, 0, 0, {}, "clock"};
}

/// Follows a clock, and cuts its beats into adjoining spans, so that no beat is played twice or
/// left out.
class Playhead {
 public:
  enum class Move { none, looped, jumped };

  /// Adopts a new state of the clock, and says whether the clock has jumped since the last one.
  Move take(const Clock& clock, Frame frame) noexcept {
    Move move = Move::none;
    if (!has_clock_) {
      move = Move::jumped;
      next_ = clock.beat_at(static_cast<double>(frame) - half_frame) - same_beat;
    } else if (clock.jumps != clock_.jumps) {
      move = clock.has_looped ? Move::looped : Move::jumped;
      next_ = clock.landing;
    }
    has_clock_ = true;
    clock_ = clock;
    return move;
  }

  /// Adopts the clock in an event from a wire, whose frames count from the event's frame. An empty
  /// event means that the wire has been removed.
  Move take(const Event& event) noexcept {
    if (event.data.size() != sizeof(Clock)) {
      forget();
      return Move::none;
    }
    Clock clock;
    std::memcpy(&clock, event.data.data(), sizeof clock);
    clock.frame += static_cast<double>(event.frame);
    return take(clock, event.frame);
  }

  void forget() noexcept {
    has_clock_ = clock_.is_playing = false;
    clock_.beat = next_;
  }

  /// Moves past the beats whose frames come before `end`, and returns the beat that it moved from.
  double advance(Frame end) noexcept {
    const double from = next_;
    if (clock_.is_playing)
      next_ = std::max(next_, clock_.beat_at(static_cast<double>(end) - half_frame));
    return from;
  }

  /// The frame of `beat`, clamped to the frames from `start` up to but not including `end`.
  [[nodiscard]] Frame frame_of(double beat, Frame start, Frame end) const noexcept {
    return std::clamp(nearest_frame(clock_.frame_at(beat)), start, end - 1);
  }

  [[nodiscard]] const Clock& clock() const noexcept { return clock_; }

  /// The first beat that has not been played.
  [[nodiscard]] double next() const noexcept { return next_; }

 private:
  Clock clock_;
  double next_ = 0;
  bool has_clock_ = false;
};

}  // namespace orchard::nodes
