#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>

#include "orchard/error.hpp"
#include "orchard/event.hpp"
#include "orchard/port.hpp"
#include "orchard/settings.hpp"

namespace orchard {

/// The nearest value that a control port takes. [any]
inline double constrain(const Port& port, double value) noexcept {
  if (port.curve == Curve::integer) value = std::round(value);
  if (port.step > 0 && port.range && value < port.range->max) {
    // A value on a step is left alone, or 0.3 would become 0.30000000000000004.
    const double off = std::remainder(value - port.range->min, port.step);
    if (std::abs(off) > port.step * 1e-6) value -= off;
  }
  return port.range ? std::clamp(value, port.range->min, port.range->max) : value;
}

/// The channel that feeds a wire's destination `channel` from a source of `from` channels, or -1
/// for none. A mono source feeds every channel; otherwise channels pair in order. [any]
constexpr int source_channel(int channel, int from) noexcept {
  if (from == 1) return 0;
  return channel < from ? channel : -1;
}

/// The total number of channels in the audio ports of one direction. [any]
int count_channels(std::span<const Port> ports, Direction direction) noexcept;

/// [any]
std::string_view name_of(PortType type) noexcept;
std::string_view name_of(Direction direction);
std::string_view name_of(Curve curve);

/// Why `event` cannot go to `port`, or null if it can. [any]
const char* event_fault(const Port& port, const Event& event) noexcept;

/// Makes the event that gives `port` this value. A text event points into `value`, which must
/// outlive it. A control also takes a number written as text. [control]
Result<Event> event_for(const Port& port, PortId id, const Value& value);

}  // namespace orchard
