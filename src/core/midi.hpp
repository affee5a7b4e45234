#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace orchard {

/// The length of the MIDI message that starts `bytes`, or 0 if no whole message does. [any]
constexpr std::size_t midi_message_size(std::span<const std::uint8_t> bytes) noexcept {
  if (bytes.empty() || bytes[0] < 0x80) return 0;
  const std::uint8_t status = bytes[0];
  std::size_t data = 0;
  while (1 + data < bytes.size() && bytes[1 + data] < 0x80) ++data;
  if (status == 0xF0) return 1 + data < bytes.size() && bytes[1 + data] == 0xF7 ? data + 2 : 0;

  std::size_t needed = 2;
  if ((status >= 0xC0 && status < 0xE0) || status == 0xF1 || status == 0xF3) needed = 1;
  if (status > 0xF3) needed = 0;
  return data >= needed ? needed + 1 : 0;
}

/// Whether `bytes` are one or more whole messages, with no running status. [any]
constexpr bool is_whole_midi(std::span<const std::uint8_t> bytes) noexcept {
  do {
    const std::size_t size = midi_message_size(bytes);
    if (size == 0) return false;
    bytes = bytes.subspan(size);
  } while (!bytes.empty());
  return true;
}

}  // namespace orchard
