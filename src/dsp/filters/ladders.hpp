#pragma once

#include <array>
#include <cstddef>

// The filters behind the fast moogladder, lpf18 and diode_ladder. `out` may be any of the inputs.
// All are [audio].
namespace orchard::dsp {

/// A parameter that has a value for each frame or, if `step` is 0, one value for all frames.
struct Track {
  const double* values;
  std::ptrdiff_t step;

  double operator[](int frame) const noexcept { return values[frame * step]; }
};

/// Huovilainen's transistor ladder (DAFx 2004), at twice the sample rate.
struct TransistorLadder {
  struct Tuning {
    double gain;
    double feedback;
  };

  /// `cutoff` is in cycles a frame. A resonance of 1 oscillates.
  static Tuning tune(double cutoff, double resonance) noexcept;

  /// `tunings` has a tuning for each frame or, if `step` is 0, one for all frames.
  void run(const double* in, double* out, int frames, const Tuning* tunings, int step) noexcept;

  double thermal_voltage = 1;
  std::array<double, 4> stages{};
  std::array<double, 4> currents{};  ///< the tanh of each stage
  double last_but_one = 0;           ///< the last stage, half a frame ago
};

/// Comajuncosas's three poles, with a saturator in the feedback and another at the output.
struct ThreePole {
  void run(const double* in, double* out, int frames, Track cutoff_hz, Track resonance,
           Track distortion) noexcept;

  double rate = 48000;
  double full_scale = 1;
  double fed = 0;  ///< what went into the first pole
  std::array<double, 3> poles{};
};

/// The diode ladder with no delay in its feedback (Zavalishin, The Art of VA Filter Design).
struct DiodeLadder {
  /// The input becomes `level * tanh(drive * input)` first, if `saturates`.
  struct Saturator {
    bool saturates;
    double drive;
    double level;
  };

  void run(const double* in, double* out, int frames, Track cutoff_hz, Track feedback,
           const Saturator& saturator) noexcept;

  double rate = 48000;
  std::array<double, 4> states{};

  /// The solution of the feedback loop: the four stages' outputs are this matrix times the states.
  std::array<std::array<double, 4>, 4> solution{};
  double gain = 0;
  double tuned_cutoff_hz = 0;
  double tuned_feedback = 0;
  bool is_tuned = false;
};

}  // namespace orchard::dsp
