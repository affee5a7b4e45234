#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>

#include "core/audio_buffer.hpp"
#include "core/pinned.hpp"

namespace orchard {

/// Carries audio from one thread to one other without waiting, so that files can be read and
/// written off the audio thread.
class AudioRing : Pinned {
 public:
  AudioRing(int channels, int frames) : samples_(channels, frames), capacity_(frames) {}

  /// [any]
  [[nodiscard]] int room() const noexcept { return capacity_ - static_cast<int>(written_ - read_); }

  /// Writes all of `frames`, or nothing and returns false. [writer]
  bool write(std::span<const float* const> channels, int frames) noexcept {
    if (room() < frames) return false;
    const int at = static_cast<int>(written_ % capacity_);
    const int first = std::min(frames, capacity_ - at);
    for (int channel = 0; channel < samples_.channel_count(); ++channel) {
      std::copy_n(channels[channel], first, samples_[channel] + at);
      std::copy_n(channels[channel] + first, frames - first, samples_[channel]);
    }
    written_ += frames;
    return true;
  }

  /// Reads up to `frames`, and returns how many. [reader]
  int read(std::span<float* const> channels, int frames) noexcept {
    frames = std::min(frames, capacity_ - room());
    const int at = static_cast<int>(read_ % capacity_);
    const int first = std::min(frames, capacity_ - at);
    for (int channel = 0; channel < samples_.channel_count(); ++channel) {
      std::copy_n(samples_[channel] + at, first, channels[channel]);
      std::copy_n(samples_[channel], frames - first, channels[channel] + first);
    }
    read_ += frames;
    return frames;
  }

 private:
  AudioBuffer samples_;
  int capacity_;
  std::atomic<std::int64_t> written_ = 0;
  std::atomic<std::int64_t> read_ = 0;
};

}  // namespace orchard
