#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace orchard::dsp {

/// One channel of Jezar's Freeverb: eight damped combs side by side, then four diffusers in a row.
struct CombReverb {
  static constexpr std::size_t combs = 8;
  static constexpr std::size_t diffusers = 4;

  struct Line {
    double* begin;
    double* end;
    double* now;
  };

  /// The memory that one channel needs, in doubles. The right channel's lines are a little longer.
  /// [any]
  static std::size_t memory_size(double rate, bool is_right) noexcept;

  /// `memory` must be zeroed. [any]
  CombReverb(double rate, bool is_right, std::span<double> memory) noexcept;

  /// `out` may be `in`. [audio]
  void run(const double* in, double* out, int frames, double feedback, double damping) noexcept;

  std::array<Line, combs + diffusers> lines{};
  std::array<double, combs> lows{};
};

}  // namespace orchard::dsp
