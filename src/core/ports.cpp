#include "core/ports.hpp"

#include <array>

#include "core/errors.hpp"
#include "core/midi.hpp"
#include "core/strings.hpp"

namespace orchard {

int count_channels(std::span<const Port> ports, Direction direction) noexcept {
  int count = 0;
  for (const Port& port : ports) {
    if (port.type == PortType::audio && port.direction == direction) count += port.channels;
  }
  return count;
}

std::string_view name_of(PortType type) noexcept {
  constexpr std::array names{"audio", "control", "trigger",  "midi",
                             "score", "text",    "spectrum", "array"};
  return names[static_cast<std::size_t>(type)];
}

std::string_view name_of(Direction direction) {
  return direction == Direction::input ? "in" : direction == Direction::output ? "out" : "both";
}

std::string_view name_of(Curve curve) {
  return curve == Curve::linear ? "linear" : curve == Curve::integer ? "integer" : "exponential";
}

const char* event_fault(const Port& port, const Event& event) noexcept {
  if (!port.is_input()) return "it is an output";
  if (port.type != event.type || port.type == PortType::audio || port.type > PortType::text) {
    constexpr std::array faults{"it takes audio",
                                "it takes a number",
                                "it takes a trigger",
                                "it takes MIDI bytes",
                                "it takes score lines",
                                "it takes a string",
                                "it takes a spectrum, by a wire",
                                "it takes an array, by a wire"};
    return faults[static_cast<std::size_t>(port.type)];
  }
  if (!std::isfinite(event.value)) return "the value is not a finite number";
  if (event.ramp_frames < 0) return "the ramp is negative";
  if (event.data.size() > max_event_bytes) return "an event holds at most 16000 bytes";
  if (event.type == PortType::midi && !is_whole_midi(event.bytes())) {
    return "the bytes are not whole MIDI messages (a status byte, then its data bytes below 128)";
  }
  return nullptr;
}

Result<Event> event_for(const Port& port, PortId id, const Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  Event event =
      text != nullptr ? Event::text(0, id, *text) : Event::set(0, id, std::get<double>(value));
  if (text != nullptr && port.type == PortType::control && port.is_input()) {
    const auto number = parse_number(trim(*text));
    if (!number) {
      return fail("it takes a number, not '" + *text + "'", {}, 0,
                  contains(*text, ",") ? "write the decimal mark as a point" : "");
    }
    event = Event::set(0, id, *number);
  }
  if (const char* fault = event_fault(port, event)) return fail(fault);
  return event;
}

}  // namespace orchard
