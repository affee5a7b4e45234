#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "dsp/spatial/placement.hpp"
#include "orchard/event.hpp"

namespace orchard {

/// A command from a host to a voice pool. It travels as the data of an event on the pool's `orders`
/// port, so it needs no queue of its own and is as exact in time as any event.
struct VoiceCommand {
  enum class Kind : std::uint8_t { spawn, spawn_placed, set, move, stop, listen };

  struct Setting {
    PortId port;  ///< the port's index among the pool's ports
    double value;
  };

  /// The command's bytes, without the settings that are not in use. [any]
  [[nodiscard]] std::string_view bytes() const noexcept {
    return {reinterpret_cast<const char*>(this),
            offsetof(VoiceCommand, settings) + count * sizeof(Setting)};
  }

  Kind kind = Kind::spawn;
  std::uint8_t count = 0;
  std::int32_t priority = 0;
  std::uint64_t voice = 0;
  dsp::Pose pose = {};  ///< the listener's pose, or for a voice only its position
  std::array<Setting, 16> settings = {};
};

}  // namespace orchard
