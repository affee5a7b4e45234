#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "orchard/port.hpp"

namespace orchard {

/// Frames since the engine's first block.
using Frame = std::int64_t;

/// A port without its name, so that the audio thread looks nothing up.
using PortId = int;

/// The longest score text, string or run of MIDI bytes in one event.
inline constexpr std::size_t max_event_bytes = 16000;

/// Something that happens at one port at one frame. A frame in the past means "at once".
/// An event does not own its `data`.
struct Event {
  Frame frame = 0;
  PortId port = 0;
  PortType type = PortType::trigger;
  double value = 0;
  Frame ramp_frames = 0;
  std::string_view data = {};

  static Event trigger(Frame frame, PortId port) { return {frame, port, PortType::trigger}; }

  /// Moves a control to `value`, in a straight line over `ramp_frames`.
  static Event set(Frame frame, PortId port, double value, Frame ramp_frames = 0) {
    return {frame, port, PortType::control, value, ramp_frames};
  }

  /// One or more whole MIDI messages, each with its status byte.
  static Event midi(Frame frame, PortId port, std::span<const std::uint8_t> bytes) {
    const std::string_view data(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    return {frame, port, PortType::midi, 0, 0, data};
  }

  /// One or more lines of Csound score. Their start times count from `frame`.
  static Event score(Frame frame, PortId port, std::string_view lines) {
    return {frame, port, PortType::score, 0, 0, lines};
  }

  static Event text(Frame frame, PortId port, std::string_view text) {
    return {frame, port, PortType::text, 0, 0, text};
  }

  [[nodiscard]] std::span<const std::uint8_t> bytes() const {
    return {reinterpret_cast<const std::uint8_t*>(data.data()), data.size()};
  }
};

}  // namespace orchard
