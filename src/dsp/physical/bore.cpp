#include "dsp/physical/bore.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace orchard::dsp {
namespace {

double radius_in(const Segment& segment, double along) {
  const double share = along / segment.length;
  const double rise = segment.outlet - segment.inlet;
  const double line = segment.inlet + rise * share;
  double radius = line + segment.parabolic * rise * share * (share - 1);
  if (segment.exponential > 0) {
    const double flare = segment.inlet * std::pow(segment.outlet / segment.inlet, share);
    radius += segment.exponential * (flare - line);
  }
  return radius;
}

void add(Moments& sum, double radius, double length) {
  const double per_radius = 1 / radius;
  sum.radius += length * radius;
  sum.square += length * radius * radius;
  sum.per_square += length * per_radius * per_radius;
  sum.per_cube += length * per_radius * per_radius * per_radius;
}

}  // namespace

double Bore::radius(double place) const noexcept {
  for (const Segment& segment : std::span(segments).first(count)) {
    if (segment.length > 0 && place <= segment.length) return radius_in(segment, place);
    place -= segment.length;
  }
  return segments[count - 1].outlet;
}

Moments Bore::moments(double from, double to) const noexcept {
  constexpr int points = 4;
  Moments sum;
  for (const Segment& segment : std::span(segments).first(count)) {
    const double start = std::max(from, 0.);
    const double step = (std::min(to, segment.length) - start) / points;
    for (int i = 0; step > 0 && i < points; ++i) {
      add(sum, radius_in(segment, start + (i + 0.5) * step), step);
    }
    from -= segment.length;
    to -= segment.length;
    if (to <= 0) return sum;
  }
  add(sum, segments[count - 1].outlet, to - std::max(from, 0.));
  return sum;
}

Bore Bore::towards(const Bore& other, double share) const noexcept {
  Bore between = other;
  for (int i = 0; count == other.count && i < count; ++i) {
    for (const auto term : {&Segment::length, &Segment::inlet, &Segment::outlet,
                            &Segment::parabolic, &Segment::exponential}) {
      between.segments[i].*term = std::lerp(segments[i].*term, other.segments[i].*term, share);
    }
  }
  return between;
}

}  // namespace orchard::dsp
