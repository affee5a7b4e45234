#pragma once

#include <array>
#include <cstdint>

namespace orchard::dsp {

/// Describes one parameter of a TX81Z voice, whose values are stored from 0 up, and where SysEx
/// messages hold it.
struct FmParameter {
  const char* name;
  const char* label;
  int max;
  int fallback;
  int single;         ///< the byte in a single voice; from 93 up, in the TX81Z's additional message
  int packed;         ///< the byte in a bank's voice
  int shift;          ///< the position of its lowest bit in that byte
  int shown_min = 0;  ///< what the instrument displays for a stored 0
};

/// A voice: the common parameters, then those of operators 1 to 4.
struct FmVoice {
  enum Common {
    algorithm,
    feedback,
    lfo_wave,
    lfo_speed,
    lfo_delay,
    lfo_sync,
    pitch_depth,
    amp_depth,
    pitch_sensitivity,
    amp_sensitivity,
    wheel_pitch,
    wheel_amp,
    transpose,
    bend_range,
    mono,
    reverb,
    common_count
  };
  enum Own {
    level,
    wave,
    coarse,
    fine,
    detune,
    fixed,
    fixed_range,
    attack,
    decay1,
    decay1_level,
    decay2,
    release,
    envelope_shift,
    velocity,
    level_scaling,
    rate_scaling,
    tremolo,
    own_count
  };
  static constexpr int operators = 4;
  static constexpr int size = common_count + operators * int{own_count};

  /// Describes the parameter at an index of `values`. [any]
  static FmParameter parameter(int index) noexcept;

  /// A voice of one sine wave, like the instrument's own initial voice. [any]
  static FmVoice plain() noexcept;

  /// A parameter as the instrument's display has it. [any]
  [[nodiscard]] int shown(int index) const noexcept;

  /// Sets a parameter from its displayed value, rounded and clamped to its range. [any]
  void set_shown(int index, double value) noexcept;

  [[nodiscard]] int operator[](Common which) const noexcept { return values[which]; }
  [[nodiscard]] int of(int op, Own which) const noexcept {
    return values[common_count + op * int{own_count} + which];
  }

  std::array<std::uint8_t, size> values{};
  std::array<char, 10> name{};
};

}  // namespace orchard::dsp
