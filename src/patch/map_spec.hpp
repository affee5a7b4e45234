#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "orchard/port.hpp"

// The entries of a patch's map, once they have been read. [any]
namespace orchard::nodes {

/// The MIDI or OSC message that drives an entry of the map.
struct Source {
  /// The order must match `source_keys` in map_file.cpp.
  enum class Kind { cc, note, program, bend, pressure, osc, learn };

  Kind kind = Kind::learn;
  int number = 0;
  int channel = 0;  ///< from 1, or 0 for any

  [[nodiscard]] bool overlaps(const Source& other) const noexcept {
    return kind == other.kind && number == other.number &&
           (channel == other.channel || channel == 0 || other.channel == 0);
  }
};

/// Maps a position between 0 and 1 to a control's value.
struct Scaling {
  double min = 0;
  double max = 1;
  double skew = 1;
  bool is_exponential = false;

  [[nodiscard]] double at(double position) const noexcept {
    if (position >= 1) return max;
    const double share = std::pow(position, 1 / skew);
    return is_exponential ? min * std::pow(max / min, share) : min + (max - min) * share;
  }
};

struct MapEntry {
  Source source;
  std::string osc;
  Range from{0, 1};
  std::string port;
  std::optional<double> min;
  std::optional<double> max;
  std::optional<Curve> curve;
  double ramp_seconds = 0;
  bool toggles = false;

  /// The entry's scaling, with whatever it leaves out taken from `target`. An exponential curve
  /// cannot reach or cross 0, so it then becomes a straight line.
  [[nodiscard]] Scaling scaling(const Port& target) const noexcept {
    const Range range = target.range.value_or(Range{0, 1});
    Scaling result{min.value_or(range.min), max.value_or(range.max), curve ? 1 : target.skew};
    result.is_exponential =
        curve.value_or(target.curve) == Curve::exponential && result.min * result.max > 0;
    return result;
  }
};

}  // namespace orchard::nodes
