#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace orchard::dsp {

/// The latest frames of a signal, for another thread to copy. The writer never waits; the reader
/// tries again if the writer has caught up with it.
class History {
 public:
  /// [control]
  History(int channels, int frames)
      : channels_(channels), frames_(frames), size_(4 * frames_), ring_(channels_ * size_) {}

  /// [audio]
  void write(std::span<const float* const> in, int frames) noexcept {
    std::int64_t now = written_.load(std::memory_order_relaxed);
    std::int64_t place = now % size_;
    for (int i = 0; i < frames; ++i) {
      if (ringing_frames_ > 0) --ringing_frames_;
      for (std::int64_t channel = 0; channel < channels_; ++channel) {
        // With release order, a reader that sees this sample also sees the count before it.
        ring_[place * channels_ + channel].store(in[channel][i], std::memory_order_release);
        if (in[channel][i] != 0) ringing_frames_ = frames_;
      }
      written_.store(++now, std::memory_order_release);
      if (++place == size_) place = 0;
    }
  }

  /// Whether all that `read` gives is silence. [audio]
  [[nodiscard]] bool is_silent() const noexcept { return ringing_frames_ == 0; }

  /// Copies each channel, oldest frame first. The copy has a discontinuity only if the writer
  /// overtakes the reader on every try, as it might in an offline render. [control]
  [[nodiscard]] std::vector<std::vector<float>> read() const {
    std::vector<std::vector<float>> copy(channels_, std::vector<float>(frames_));
    for (int tries = 0; tries < 8; ++tries) {
      const std::int64_t first = written_.load(std::memory_order_acquire) - frames_;
      std::int64_t place = (first + size_) % size_;
      for (std::int64_t i = 0; i < frames_; ++i) {
        for (std::int64_t channel = 0; channel < channels_; ++channel) {
          copy[channel][i] = ring_[place * channels_ + channel].load(std::memory_order_acquire);
        }
        if (++place == size_) place = 0;
      }
      if (written_.load(std::memory_order_acquire) < first + size_) break;
    }
    return copy;
  }

 private:
  std::int64_t channels_;
  std::int64_t frames_;
  std::int64_t size_;
  std::vector<std::atomic<float>> ring_;
  std::atomic<std::int64_t> written_ = 0;
  std::int64_t ringing_frames_ = 0;
};

}  // namespace orchard::dsp
