#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dsp/envelope.hpp"
#include "dsp/oscillators/unison.hpp"
#include "dsp/random.hpp"

namespace orchard::dsp {

struct Note {
  enum class State { held, pedalled, released, stolen };

  int channel = 0;
  int key = 0;
  double gain = 0;
  State state = State::held;
  Envelope envelope = {};
  std::array<std::uint32_t, Unison::max_voices> phases = {};
};

/// Holds the notes that are sounding, oldest first, and the state of the keys and pedals that
/// sustain them.
class Notes {
 public:
  static constexpr int channels = 16;
  static constexpr int polyphony = 128;
  /// A stolen note fades beside its successor, so there is room for all to be stolen at once.
  static constexpr int capacity = 2 * polyphony;

  /// [audio]
  void set_shape(const EnvelopeShape& shape) noexcept { shape_ = shape; }

  /// Starts a note. It releases any other on the same key, and steals one if `polyphony` are
  /// playing. [audio]
  void press(int channel, int key, double gain) noexcept;

  /// [audio]
  void lift(int channel, int key) noexcept;

  /// Lifts every key of the channel. The pedal still holds their notes. [audio]
  void lift_all(int channel) noexcept;

  /// Fades every note of the channel quickly, pedal or no pedal. [audio]
  void silence(int channel) noexcept;

  /// [audio]
  void pedal(int channel, bool is_down) noexcept;

  /// Advances the envelopes, at most to the end of a segment, and drops the notes that have ended.
  /// [audio]
  void skip(int frames) noexcept;

  [[nodiscard]] std::span<Note> all() noexcept { return {notes_.data(), count_}; }
  [[nodiscard]] bool empty() const noexcept { return count_ == 0; }

 private:
  void release(Note& note) const noexcept;
  void fade(Note& note) const noexcept;
  void make_room() noexcept;

  std::array<Note, capacity> notes_;
  std::size_t count_ = 0;
  std::array<bool, channels> pedals_{};
  EnvelopeShape shape_;
  Random random_;
};

}  // namespace orchard::dsp
