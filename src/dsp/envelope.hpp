#pragma once

#include <limits>

#include "dsp/glide.hpp"

namespace orchard::dsp {

/// Times are in frames. Only `hold` may be 0.
struct EnvelopeShape {
  int attack = 1;
  int hold = 0;
  int decay = 1;
  double sustain = 1;
  int release = 1;
  int glide = 1;  ///< for a change of `sustain` while it is heard
};

/// An envelope of linear segments: attack, hold, decay, sustain and release. Each stage takes its
/// length from the shape when it begins.
class Envelope {
 public:
  /// Rises from the present level. A one-shot releases itself after the decay. [audio]
  void start(const EnvelopeShape& shape, bool is_one_shot = false) noexcept {
    is_one_shot_ = is_one_shot;
    enter(Stage::attack, 1, shape.attack);
  }

  /// Falls from the present level to zero in `frames`, unless it would be there sooner. [audio]
  void release(int frames) noexcept {
    if (stage_ == Stage::release && level_.frames_left() <= frames) return;
    if (level() == 0) return enter(Stage::done, 0, 0);
    enter(Stage::release, 0, frames);
  }

  /// Moves on by at most `straight_frames`. With 0, takes up a new sustain level. [audio]
  void skip(int frames, const EnvelopeShape& shape) noexcept {
    level_.skip(frames);
    if (has_ended(Stage::attack)) enter(Stage::hold, 1, shape.hold);
    if (has_ended(Stage::hold)) enter(Stage::decay, shape.sustain, shape.decay);
    if (has_ended(Stage::decay)) {
      stage_ = Stage::sustain;
      if (is_one_shot_) release(shape.release);
    }
    if (stage_ == Stage::sustain) level_.aim(shape.sustain, shape.glide);
    if (has_ended(Stage::release)) stage_ = Stage::done;
  }

  /// The frames until the present linear segment ends. [audio]
  [[nodiscard]] int straight_frames() const noexcept {
    return level_.is_moving() ? level_.frames_left() : std::numeric_limits<int>::max();
  }

  /// The level `ahead` frames from now, where `ahead` is at most `straight_frames`. [audio]
  [[nodiscard]] double level(int ahead = 0) const noexcept { return level_.value(ahead); }

  [[nodiscard]] bool is_done() const noexcept { return stage_ == Stage::done; }

 private:
  enum class Stage { attack, hold, decay, sustain, release, done };

  void enter(Stage stage, double level, int frames) noexcept {
    stage_ = stage;
    level_.move(level, frames);
  }
  [[nodiscard]] bool has_ended(Stage stage) const noexcept {
    return stage_ == stage && !level_.is_moving();
  }

  Glide level_;
  Stage stage_ = Stage::done;
  bool is_one_shot_ = false;
};

}  // namespace orchard::dsp
