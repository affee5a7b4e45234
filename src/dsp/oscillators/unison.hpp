#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "dsp/glide.hpp"

namespace orchard::dsp {

/// The pitches and stereo places of the voices that play each note.
class Unison {
 public:
  static constexpr int max_voices = 16;

  struct Voice {
    Glide ratio;  ///< of its frequency to the note's
    Glide left;
    Glide right;
  };

  /// Spreads `count` voices evenly over `cents` and `width` either side of the middle, at constant
  /// total power. One voice alone has `gain` in each channel. [audio]
  void aim(int count, double cents, double width, double gain, int frames) noexcept {
    const double level = gain * std::sqrt(2. / count);
    for (int i = 0; i < max_voices; ++i) {
      Voice& voice = voices_[i];
      if (i >= count) {
        voice.left.aim(0, frames);
        voice.right.aim(0, frames);
        continue;
      }
      const double place = count > 1 ? 2. * i / (count - 1) - 1 : 0;
      // Every other pair changes sides, so that neither side is flat or sharp.
      const double side = std::min(i, count - 1 - i) % 2 == 0 ? place : -place;
      voice.ratio.aim(std::exp2(place * cents / 1200), is_silent(voice) ? 0 : frames);
      voice.left.aim(level * std::sin((1 - side * width) * std::numbers::pi / 4), frames);
      voice.right.aim(level * std::sin((1 + side * width) * std::numbers::pi / 4), frames);
    }
  }

  /// [audio]
  void skip(int frames) noexcept {
    for (Voice& voice : voices_) {
      for (Glide* glide : {&voice.ratio, &voice.left, &voice.right}) glide->skip(frames);
    }
  }

  /// The voices that can be heard, with any that are still fading out. [audio]
  [[nodiscard]] std::span<const Voice> voices() const noexcept {
    std::size_t count = max_voices;
    while (count > 0 && is_silent(voices_[count - 1])) --count;
    return {voices_.data(), count};
  }

  [[nodiscard]] bool is_moving() const noexcept {
    return std::any_of(voices_.begin(), voices_.end(), [](const Voice& voice) {
      return voice.ratio.is_moving() || voice.left.is_moving() || voice.right.is_moving();
    });
  }

 private:
  static bool is_silent(const Voice& voice) noexcept {
    return voice.left.is_zero() && voice.right.is_zero();
  }

  std::array<Voice, max_voices> voices_;
};

}  // namespace orchard::dsp
