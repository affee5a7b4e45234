#pragma once

#include <optional>
#include <string>
#include <vector>

namespace orchard {

/// What a port carries. From `trigger` on they are kinds of event. The last two pass between
/// opcode nodes only.
enum class PortType { audio, control, trigger, midi, score, text, spectrum, array };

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

  // Control only. Values are clamped to the range, and rounded to the step or to an integer curve.
  double default_value = 0;
  std::optional<Range> range = {};
  std::string unit = {};
  Curve curve = Curve::linear;
  double skew = 1;  ///< a slider's place is the value's share of the range, to this power
  double step = 0;  ///< counted from the minimum; 0 for none
  std::vector<std::string> choices = {};  ///< a menu's names for the values from the minimum up

  std::string label = {};  ///< for people, where it differs from the name
  bool is_hidden = false;  ///< it works, but a plugin does not offer it

  [[nodiscard]] bool is_input() const { return direction != Direction::output; }
  [[nodiscard]] bool is_output() const { return direction != Direction::input; }
  bool operator==(const Port&) const = default;
};

}  // namespace orchard
