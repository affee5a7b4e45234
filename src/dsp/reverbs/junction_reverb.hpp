#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace orchard::dsp {

/// Costello's reverb: eight waveguides that meet at one scattering junction (Smith, ICMC 1985).
/// Each one's length wanders along random straight lines.
struct JunctionReverb {
  /// Lengths and places are in frames, with this many bits of fraction.
  static constexpr int fraction_bits = 28;

  /// A run is shorter than any delay line, so that it reads nothing that it writes.
  static constexpr int run_frames = 64;

  struct Line {
    double* ring;  ///< followed by its own first three frames again, and then a vector of slack
    int size;
    int head;
    std::int64_t length;
    std::int64_t shrink;  ///< in each frame
    int frames_to_turn;
    std::uint16_t random;
  };

  /// The memory needed, in doubles. `rate` is at least 5000, and the modulation `depth` from 0 to
  /// 20. [any]
  static std::size_t memory_size(double rate, double depth) noexcept;

  /// `memory` must be zeroed. [any]
  JunctionReverb(double sample_rate, double wander, std::span<double> memory) noexcept;

  /// Sets the cutoff of the low-pass filter in each line. [audio]
  void set_cutoff(double hertz) noexcept;

  /// Processes the left and right channels. An output may be the same buffer as either input.
  /// [audio]
  void run(std::array<const double*, 2> in, std::array<double*, 2> out, int frames,
           double feedback) noexcept;

  /// Chooses the next random length for a line to ramp to. [audio]
  void turn(std::size_t index) noexcept;

  double rate;
  double depth;
  double cutoff_hz = 0;
  double damping = 1;
  std::array<Line, 8> lines{};
  std::array<double, 8> waves{};  ///< arriving at the junction
};

}  // namespace orchard::dsp
