#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace orchard {

/// Owns planar samples, silent at first, and the table of channel pointers that a Block takes.
class AudioBuffer {
 public:
  AudioBuffer(int channels, int frames)
      : samples_(static_cast<std::size_t>(channels) * static_cast<std::size_t>(frames)) {
    for (std::ptrdiff_t channel = 0; channel < channels; ++channel) {
      pointers_.push_back(samples_.data() + channel * frames);
    }
  }
  AudioBuffer(const AudioBuffer&) = delete;
  AudioBuffer& operator=(const AudioBuffer&) = delete;
  AudioBuffer(AudioBuffer&&) = default;
  AudioBuffer& operator=(AudioBuffer&&) = default;
  ~AudioBuffer() = default;

  [[nodiscard]] int channel_count() const noexcept { return static_cast<int>(pointers_.size()); }
  [[nodiscard]] float* operator[](int channel) const noexcept { return pointers_[channel]; }
  [[nodiscard]] std::span<float* const> channels() const noexcept { return pointers_; }
  [[nodiscard]] std::span<const float* const> view() const noexcept {
    return {pointers_.data(), pointers_.size()};
  }

 private:
  std::vector<float> samples_;
  std::vector<float*> pointers_;
};

}  // namespace orchard
