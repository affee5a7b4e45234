#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dsp/fm/fm_note.hpp"

namespace orchard::dsp {

/// Holds the FM notes that are sounding, and the state of the keys and pedals that sustain them.
class FmKeyboard {
 public:
  static constexpr int channels = 16;
  static constexpr int polyphony = 16;

  /// Starts a note, and releases any other on the same key. It steals a note if `polyphony` are
  /// playing, and if `is_mono` it steals every note on the channel. [audio]
  void press(int channel, int key, const FmNote& note, bool is_mono) noexcept;

  /// Lifts one key, or every key of the channel if `key` is negative. [audio]
  void lift(int channel, int key) noexcept;

  /// [audio]
  void pedal(int channel, bool is_down) noexcept;

  /// [audio]
  void silence(int channel) noexcept;

  /// Changes a parameter of every note. [audio]
  void edit(int index, double shown) noexcept;

  /// [audio]
  void process(std::span<float> out) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept;

  std::array<FmGesture, channels> gestures;

 private:
  enum class State { held, pedalled, released, stolen };

  struct Slot {
    FmNote note;
    int channel = 0;
    int key = 0;
    State state = State::stolen;
    std::uint64_t turn = 0;

    void release() noexcept;
    void steal() noexcept;
  };

  /// There are twice as many slots as notes, because a stolen note fades out beside its successor.
  std::array<Slot, std::size_t{2} * polyphony> slots_;
  std::array<bool, channels> pedals_{};
  std::uint64_t turn_ = 0;
};

}  // namespace orchard::dsp
