#pragma once

#include <array>
#include <span>

#include "dsp/glide.hpp"
#include "dsp/oscillators/bounded_noise.hpp"

namespace orchard::dsp {

struct ChorusSettings {
  static constexpr int max_voices = 8;
  static constexpr double min_delay = 0.001;
  static constexpr double max_delay = 0.05;
  static constexpr double max_depth = 0.02;
  static constexpr double min_rate = 0.1;
  static constexpr double max_rate = 100;

  int voices = 3;
  double delay = 0.02;   ///< s
  double depth = 0.003;  ///< s, the furthest that a voice strays from the delay
  double rate = 12;      ///< changes of speed a second
  double mix = 0.5;
};

/// A chorus for one channel. It mixes in copies of the sound, whose delays wander by bounded noise.
class Chorus {
 public:
  /// [any]
  static std::size_t memory_size(double sample_rate) noexcept;

  /// `memory` has `memory_size` values, and outlives the chorus. [any]
  Chorus(double sample_rate, std::span<float> memory, std::uint64_t seed) noexcept;

  /// Glides to new settings, or jumps to them if the chorus is silent. [audio]
  void set(const ChorusSettings& settings) noexcept;

  /// [audio]
  void process(std::span<const float> in, std::span<float> out) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return ringing_frames_ == 0; }

 private:
  struct Voice {
    BoundedNoise noise;
    double stray = 0;  ///< from -1 to 1
    Glide gain;
  };

  [[nodiscard]] double tap(double frames) const noexcept;

  double rate_;
  std::span<float> line_;
  std::size_t head_ = 0;
  std::size_t ringing_frames_ = 0;
  NoiseBounds bounds_;
  std::array<Voice, ChorusSettings::max_voices> voices_;
  Glide delay_;
  Glide depth_;
  Glide mix_;
};

}  // namespace orchard::dsp
