#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "orchard/port.hpp"

namespace orchard::plugin {

/// VST3 needs the ids below this for MIDI controllers.
inline constexpr std::uint32_t first_parameter_id = 1U << 16U;

/// A port as a plugin's host sees it: a number with a range. For a menu of strings the number is
/// the choice's index, and a trigger fires when it rises to 1. The port's name identifies it.
struct Parameter {
  Port port;
  std::string address;
  std::string group = {};  ///< a radio group: turning one switch on turns the others off

  /// A hash of the name, so the id stays the same when other parameters come and go. [any]
  [[nodiscard]] std::uint32_t id() const noexcept;

  [[nodiscard]] const std::string& title() const noexcept {
    return port.label.empty() ? port.name : port.label;
  }
  [[nodiscard]] double min() const noexcept { return port.range->min; }
  [[nodiscard]] double max() const noexcept { return port.range->max; }
  [[nodiscard]] bool is_meter() const noexcept { return !port.is_input(); }
  [[nodiscard]] bool is_whole() const noexcept { return port.curve == Curve::integer; }
  [[nodiscard]] bool is_switch() const noexcept {
    return is_whole() && min() == 0 && max() == 1 && port.choices.empty();
  }

  /// Whether a logarithmic slider suits the parameter better than a linear one, for formats that
  /// have only those two.
  [[nodiscard]] bool leans_low() const noexcept {
    return port.curve == Curve::exponential || port.skew < 0.75;
  }

  /// How many equal steps a slider has from end to end, or 0 if it is smooth or uneven. [any]
  [[nodiscard]] int steps() const noexcept;

  /// Converts between a value and a slider's position from 0 to 1, along the port's curve. [any]
  [[nodiscard]] double to_normalised(double value) const noexcept;
  [[nodiscard]] double from_normalised(double place) const noexcept;

  /// Formats a value as a choice's name, or as a number with no unit. [control]
  [[nodiscard]] std::string to_text(double value) const;

  /// Parses what `to_text` gives, with or without the unit. [control]
  [[nodiscard]] std::optional<double> from_text(std::string_view text) const;
};

}  // namespace orchard::plugin
