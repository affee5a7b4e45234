#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dsp/fm/fm_note.hpp"

namespace orchard::dsp {

/// The FM notes that sound, and the keys and pedals that keep them.
class FmKeyboard {
 public:
  static constexpr int channels = 16;
  static constexpr int polyphony = 16;

  /// Releases any note on the same key. It steals a note if `polyphony` are playing, and for a
  /// mono voice, all on its channel. [audio]
  void press(int channel, int key, const FmNote& note, bool is_mono) noexcept;

  /// Every key of the channel, if `key` is negative. [audio]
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

  /// A stolen note fades beside its successor.
  std::array<Slot, std::size_t{2} * polyphony> slots_;
  std::array<bool, channels> pedals_{};
  std::uint64_t turn_ = 0;
};

}  // namespace orchard::dsp
