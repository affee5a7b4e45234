#pragma once

#include <algorithm>
#include <exception>
#include <span>
#include <string_view>

#include "plugin/runtime/plugin.hpp"

// What the four formats share.
namespace orchard::plugin {

inline constexpr std::size_t max_state_bytes = 1U << 24U;

/// The bundle that this binary carries, or null. It lasts until the binary is unloaded. The first
/// call is [control].
PluginBundle* own_bundle() noexcept;

/// The description in `own_bundle()`, which must not be null. [any]
const Description& own_description() noexcept;

/// Runs `work`, and returns `failure` if it throws, since no exception may reach a host. [control]
template <typename Work, typename Value = std::invoke_result_t<Work>>
Value guarded(Work work, Value failure = {}) noexcept {
  try {
    return work();
  } catch (const std::exception&) {
    return failure;
  }
}

/// Cuts UTF-8 to fit, between two characters. [any]
inline void copy_text(std::string_view text, std::span<char> to) noexcept {
  if (to.empty()) return;
  std::size_t size = std::min(text.size(), to.size() - 1);
  while (size > 0 && size < text.size() && (static_cast<unsigned char>(text[size]) & 0xC0U) == 0x80)
    --size;
  to[text.copy(to.data(), size)] = '\0';
}

/// Loads the plugin's state from a stream that may come in short pieces. `read` fills part of a
/// buffer, and returns the number of bytes, 0 at the end, or a negative number on an error.
/// [control]
template <typename Read>
bool read_state(Plugin& plugin, Read read) noexcept {
  return guarded([&] {
    std::string state;
    std::array<char, 4096> piece{};
    for (auto count = read(std::span(piece)); count != 0; count = read(std::span(piece))) {
      if (count < 0 || count > std::ssize(piece) || state.size() > max_state_bytes) return false;
      state.append(piece.data(), count);
    }
    return plugin.load(state);
  });
}

/// Saves the plugin's state to a stream. `write` takes some of the bytes, and returns how many.
/// [control]
template <typename Write>
bool write_state(const Plugin& plugin, Write write) noexcept {
  return guarded([&] {
    std::string state = plugin.save();
    for (std::span<char> rest(state); !rest.empty();) {
      const auto count = write(rest);
      if (count <= 0 || count > std::ssize(rest)) return false;
      rest = rest.subspan(count);
    }
    return true;
  });
}

/// Sends a MIDI channel message, for a format that gives its parts as numbers. `amount` is from 0
/// to 1. [audio]
inline void send_note(Plugin& plugin, unsigned kind, int channel, int key, double amount,
                      int offset) noexcept {
  if (channel < 0 || channel > 15 || key < 0 || key > 127) return;
  // A note-on of velocity 0 would be a note-off.
  const double least = kind == 0x90 ? 1 : 0;
  const double byte = amount > 0 ? std::clamp(amount * 127 + 0.5, least, 127.0) : least;
  plugin.midi(std::array{static_cast<std::uint8_t>(kind + channel), static_cast<std::uint8_t>(key),
                         static_cast<std::uint8_t>(byte)},
              offset);
}

}  // namespace orchard::plugin
