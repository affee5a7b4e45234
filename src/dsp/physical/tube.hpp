#pragma once

#include "dsp/glide.hpp"
#include "dsp/physical/air_column.hpp"

namespace orchard::dsp {

struct TubeSettings {
  static constexpr double min_multiple = 0.1;  ///< of the reflection and the density
  static constexpr double max_multiple = 30;
  static constexpr double max_reed = 1;
  static constexpr double max_breath = 2;

  ColumnShape shape;
  double pickup = 1;
  double reed = 0;  ///< how far the reed stands open; 0 seals that end
};

/// A tube that can change while it sounds, with a single reed at its closed end. Pressures are
/// given as the velocities that they would have in a travelling wave in ordinary air. A breath of 1
/// blows the reed shut.
class Tube {
 public:
  struct Pressures {
    double mouth = 0;
    double pickup = 0;
  };

  /// [any]
  explicit Tube(double sample_rate) noexcept;

  /// Glides to new settings, or jumps to them if the tube is silent. [audio]
  void set(const TubeSettings& settings, int glide_frames) noexcept;

  /// Computes one frame, in which air comes in at `velocity`, besides what passes the reed. [audio]
  Pressures next(double velocity, double breath) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return is_silent_; }

 private:
  [[nodiscard]] Bore present_bore() const noexcept;
  void follow_shape() noexcept;
  void settle() noexcept;
  double reed_velocity(AirColumn::Mouth mouth, double breath, double reed) noexcept;

  int steps_;  ///< the air column's steps in each frame
  double reed_speed_;
  AirColumn column_;
  ColumnShape wanted_;
  Bore old_bore_;
  Glide new_bore_share_;
  Glide length_;
  Glide reflection_;
  Glide density_;
  Glide losses_;
  Glide pickup_;
  Glide reed_;
  double bend_ = 0;  ///< the reed's deflection: 0 at rest and 1 shut
  unsigned age_ = 0;
  bool is_changing_ = false;
  bool is_silent_ = true;
};

}  // namespace orchard::dsp
