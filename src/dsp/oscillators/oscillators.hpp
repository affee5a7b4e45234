#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace orchard::dsp {

/// Each wave peaks at about 1, and its fundamental is in phase with the sine, so the saw falls.
enum class Wave { sine, saw, square, triangle };
inline constexpr int wave_count = 4;

/// How far either side of a jump the wave is corrected.
inline constexpr float step_reach_frames = 4;

/// What a band-limited step from -1 to 1 lacks of 1, `t` frames after its middle: the sum of
/// `step_residual[k] * u^(k + 2)`, with `u = 1 - t / step_reach_frames`. It is the least-squares
/// fit to a gain of 1 below 0.3 of the sample rate, and of 0 above 0.625 (weighted 40 / f).
inline constexpr std::array step_residual{0.350178157, 0.428878978, -11.4160223, 114.582336,
                                          -437.528639, 711.657667,  -514.5184,   137.444001};

/// A bank of oscillators with steady pitches and linearly ramped gains, as a structure of arrays.
/// Phases are integers, 2^32 to the cycle, so any frame can be computed without those before it.
struct Oscillators {
  static constexpr int capacity = 4096;
  static constexpr int max_lanes = 16;

  template <typename T>
  using Field = std::array<T, capacity + max_lanes>;

  /// Fills the last vector with silent oscillators. Call it after `count` is set. [audio]
  void pad() noexcept {
    for (int i = count; i < count + max_lanes; ++i) {
      increment[i] = 1;
      left[i] = right[i] = left_step[i] = right_step[i] = 0;
    }
  }

  alignas(64) Field<std::uint32_t> phase{};
  Field<std::uint32_t> increment{};  ///< from 1 to below 2^31
  Field<float> left{};
  Field<float> right{};
  Field<float> left_step{};
  Field<float> right_step{};
  int count = 0;
};

/// The most frames in one call to `render`.
inline constexpr int max_oscillator_frames = 32;

/// Writes the sum of the oscillators, from their frame `first` on. [audio]
void render(const Oscillators& bank, Wave wave, int first, std::span<float> left,
            std::span<float> right) noexcept;

}  // namespace orchard::dsp
