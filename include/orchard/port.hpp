#pragma once

#include <optional>
#include <string>

namespace orchard {

/// What a port carries. The last four are kinds of event.
enum class PortType { audio, control, trigger, midi, score, text };

enum class Direction { input, output, both };

enum class Curve { linear, exponential, integer };

struct Range {
  double min;
  double max;
  bool operator==(const Range&) const = default;
};

struct Port {
  std::string name;
  PortType type = PortType::control;
  Direction direction = Direction::input;
  int channels = 0;  ///< audio only

  // Control only. Values are clamped to the range, and rounded if the curve is `integer`.
  double default_value = 0;
  std::optional<Range> range = {};
  std::string unit = {};
  Curve curve = Curve::linear;

  [[nodiscard]] bool is_input() const { return direction != Direction::output; }
  [[nodiscard]] bool is_output() const { return direction != Direction::input; }
  bool operator==(const Port&) const = default;
};

}  // namespace orchard
