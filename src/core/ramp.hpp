#pragma once

#include "orchard/event.hpp"

namespace orchard {

/// A control value as a function of the frame, so that it cannot depend on the block size.
class Ramp {
 public:
  explicit Ramp(double value = 0) : from_(value), to_(value) {}

  /// Heads for `value` from wherever the ramp is at `frame`.
  void move(Frame frame, double value, Frame length) noexcept {
    from_ = at(frame);
    to_ = value;
    start_ = frame;
    end_ = frame + length;
  }

  [[nodiscard]] double at(Frame frame) const noexcept {
    if (frame >= end_) return to_;
    if (frame <= start_) return from_;
    return from_ +
           (to_ - from_) * static_cast<double>(frame - start_) / static_cast<double>(end_ - start_);
  }

  [[nodiscard]] bool is_moving(Frame frame) const noexcept { return frame < end_; }

 private:
  double from_;
  double to_;
  Frame start_ = 0;
  Frame end_ = 0;
};

}  // namespace orchard
