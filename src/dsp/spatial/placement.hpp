#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dsp/spatial/air.hpp"
#include "dsp/spatial/doppler.hpp"
#include "dsp/spatial/harmonics.hpp"

namespace orchard::dsp {

/// In metres: x right, y up, z towards the back.
struct Vector {
  float x = 0, y = 0, z = 0;
};

bool is_finite(const Vector& vector) noexcept;

/// The two directions need not be of unit length, nor at right angles.
struct Pose {
  Vector position;
  Vector forward{0, 0, -1};
  Vector up{0, 1, 0};
};

/// How distance changes a sound. Each of the last three factors scales its effect, and 0 turns it
/// off.
struct Falloff {
  float near_metres = 1;
  float rolloff = 1;
  float absorption = 1;
  float doppler = 1;
};

/// One sound in space: its distance gain, air absorption, Doppler shift and direction. The output
/// is the same however the frames are grouped. docs/spatial.md has the model and its limits.
class Placement {
 public:
  /// `order` is from 0 to 3. [control]
  Placement(double sample_rate, int order);

  /// Starts a new sound: with no glide, no tail of the last one and no travel time. [audio]
  void reset(const Vector& source, const Pose& listener, const Falloff& falloff) noexcept;

  /// Moves the source and the listener. Their speeds come from the frames added between calls.
  /// [audio]
  void move(const Vector& source, const Pose& listener) noexcept;

  /// The present distance gain. [audio]
  [[nodiscard]] float gain() const noexcept { return now_[0]; }

  /// Adds to an AmbiX bus of (order + 1)² channels. [audio]
  void add(const float* mono, std::span<float* const> bus, int frames) noexcept;

  /// How long it may still sound after its input has gone silent. [audio]
  [[nodiscard]] int tail_frames() const noexcept;

 private:
  /// The source or the listener, and how fast it is moving away from the other.
  struct End {
    Vector position;
    std::int64_t moved_at = 0;
    double metres = 0;  ///< this and `seconds` are sums in which older moves count for less
    double seconds = 0;
    double speed = 0;
  };

  /// The gain of each channel, and then the air filter's two poles.
  using Values = std::array<float, max_harmonics + 2>;

  void follow(End& end, const Vector& to, const Vector& other) const noexcept;
  void aim() noexcept;
  void begin_step() noexcept;
  void absorb(float* samples, int offset, int frames) noexcept;

  double rate_;
  int channels_;
  float smoothing_;
  Air air_;
  DopplerDelay delay_;

  Falloff falloff_;
  std::int64_t frame_ = 0;
  End source_;
  End listener_;
  Pose pose_;
  bool has_moved_ = false;
  std::array<double, 2> pitch_{1, 1};
  std::array<float, 2> low_{};
  Values target_{};
  Values midway_{};
  Values now_{};  ///< at the start of the step
  Values slope_{};
};

}  // namespace orchard::dsp
