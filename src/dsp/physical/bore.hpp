#pragma once

#include <array>

namespace orchard::dsp {

/// One segment of a bore, in metres. The radius goes from `inlet` to `outlet` along a blend of a
/// straight line, a parabola and an exponential, so that one curve can be crossfaded into another.
struct Segment {
  double length = 0;
  double inlet = 0;
  double outlet = 0;
  double parabolic = 0;
  double exponential = 0;

  /// `curve` is 1 for a straight line, 2 for a parabola and 3 for an exponential. [any]
  static Segment of(double length, double inlet, double outlet, int curve) noexcept {
    return {length, inlet, outlet, curve == 2 ? 1. : 0., curve == 3 ? 1. : 0.};
  }

  bool operator==(const Segment&) const = default;
};

/// The integrals of powers of the radius along a stretch.
struct Moments {
  double radius = 0;
  double square = 0;
  double per_square = 0;
  double per_cube = 0;
};

/// A tube's radius along its length. Past its last segment, a bore goes on as a cylinder.
struct Bore {
  static constexpr int max_segments = 25;
  static constexpr double min_radius = 0.0005;
  static constexpr double max_radius = 0.5;

  std::array<Segment, max_segments> segments{};
  int count = 0;

  /// The radius at `place` metres. Where the radius steps, this is the radius before the step.
  /// [any]
  [[nodiscard]] double radius(double place) const noexcept;

  /// [any]
  [[nodiscard]] Moments moments(double from, double to) const noexcept;

  /// Interpolates `share` of the way to `other`, or returns `other` if their segment counts differ.
  /// [any]
  [[nodiscard]] Bore towards(const Bore& other, double share) const noexcept;

  bool operator==(const Bore&) const = default;
};

}  // namespace orchard::dsp
