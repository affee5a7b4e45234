#pragma once

#include <cstdint>
#include <span>

namespace orchard::nodes {

/// What the built-in devices understand of one whole MIDI message.
struct MidiMessage {
  enum class Kind {
    other,
    note_on,
    note_off,
    bend,
    wheel,
    pedal,
    program,
    sound_off,
    reset,
    notes_off
  };

  Kind kind = Kind::other;
  int channel = 0;
  int key = 0;        ///< or program
  double amount = 0;  ///< velocity and wheel from 0 to 1, bend from -1 to 1, pedal 0 or 1
};

/// [audio]
inline MidiMessage read_midi(std::span<const std::uint8_t> bytes) noexcept {
  using Kind = MidiMessage::Kind;
  if (bytes.size() == 2 && (bytes[0] & 0xF0) == 0xC0)
    return {Kind::program, bytes[0] & 0x0F, bytes[1]};
  if (bytes.size() != 3) return {};
  const int status = bytes[0] & 0xF0;
  const int channel = bytes[0] & 0x0F;
  const int first = bytes[1];
  const int second = bytes[2];
  if (status == 0x90 && second > 0) return {Kind::note_on, channel, first, second / 127.};
  if (status == 0x90 || status == 0x80) return {Kind::note_off, channel, first};
  if (status == 0xE0) {
    const int wheel = second * 128 + first - 8192;
    return {Kind::bend, channel, 0, wheel / (wheel > 0 ? 8191. : 8192.)};
  }
  if (status != 0xB0) return {};
  if (first == 1) return {Kind::wheel, channel, 0, second / 127.};
  if (first == 64) return {Kind::pedal, channel, 0, second >= 64 ? 1. : 0.};
  if (first == 120) return {Kind::sound_off, channel};
  if (first == 121) return {Kind::reset, channel};
  // The mode messages after "all notes off" imply it.
  return {first >= 123 ? Kind::notes_off : Kind::other, channel};
}

}  // namespace orchard::nodes
