#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/settings.hpp"

// Open Sound Control as bytes. All is [control].
namespace orchard::osc {

/// Seconds since 1900, with 32 bits on each side of the point.
using Time = std::uint64_t;

Time now();

/// The result is right even across 2036, when the count of seconds wraps.
inline double seconds_between(Time from, Time to) {
  return static_cast<double>(static_cast<std::int64_t>(to - from)) * 0x1p-32;
}

/// A blob, or a MIDI message.
using Bytes = std::vector<std::uint8_t>;

/// True and false are 1 and 0. Nil, impulses and time tags are left out.
using Argument = std::variant<double, std::string, Bytes>;

struct Message {
  std::string address;
  std::vector<Argument> arguments;
  std::optional<Time> time = {};  ///< the time tag of its bundle, unless that means "at once"

  /// Null if that argument is missing or of another type.
  template <typename T>
  [[nodiscard]] const T* get(std::size_t index) const {
    return index < arguments.size() ? std::get_if<T>(&arguments[index]) : nullptr;
  }
};

/// Decodes a packet: one message, or every message of a bundle and of the bundles inside it.
Result<std::vector<Message>> decode(std::string_view packet);

/// Encodes a message of one argument. A number goes as a 32-bit float, which every controller
/// takes.
std::string encode(const std::string& address, const Value& value);

/// Whether an address is a pattern, with `*`, `?`, `[]` or `{}`.
bool is_pattern(std::string_view address);
bool matches(const std::string& pattern, const std::string& address);

}  // namespace orchard::osc
