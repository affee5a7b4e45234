#pragma once

#include <algorithm>
#include <cmath>

#include "orchard/event.hpp"
#include "remote/osc_packet.hpp"

namespace orchard {

/// Converts a time of day to an engine frame. The mapping stays fixed, so that times keep their
/// spacing to the frame, until a dropout or a drifting device has made it wrong by more than
/// `slack_`. [control]
class WallClock {
 public:
  WallClock(double sample_rate, int block_frames)
      : sample_rate_(sample_rate), slack_(block_frames + std::llround(0.02 * sample_rate)) {}

  /// Records that at `time`, the next frame that the engine would compute was `frame`.
  void observe(osc::Time time, Frame frame) {
    if (origin_frame_ == 0) {
      origin_ = window_start_ = time;
      origin_frame_ = frame;
    }
    // An audio thread is often late and never early, so its greatest lead in each half second is
    // the best measure of the mapping's error.
    lead_ = std::max(lead_, frame - frame_at(time));
    if (std::abs(osc::seconds_between(window_start_, time)) < 0.5) return;
    if (std::abs(lead_) > slack_) origin_frame_ += lead_;
    window_start_ = time;
    lead_ = far_behind;
  }

  [[nodiscard]] Frame frame_at(osc::Time time) const {
    return origin_frame_ + std::llround(osc::seconds_between(origin_, time) * sample_rate_);
  }

 private:
  static constexpr Frame far_behind = -(Frame{1} << 60U);

  double sample_rate_;
  Frame slack_;
  osc::Time origin_ = 0;
  Frame origin_frame_ = 0;  // 0 until the audio has begun
  osc::Time window_start_ = 0;
  Frame lead_ = far_behind;
};

}  // namespace orchard
