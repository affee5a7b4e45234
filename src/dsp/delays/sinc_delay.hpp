#pragma once

#include <array>
#include <cstddef>

namespace orchard::dsp {

/// A variable delay for 1, 2 or 4 channels. It interpolates with a sinc whose window is a squared
/// parabola.
struct SincDelay {
  struct Channels {
    std::array<const double*, 4> in;
    std::array<double*, 4> out;
  };

  /// The size of each channel's ring buffer, in doubles. [any]
  static std::size_t stride(int frames) noexcept { return static_cast<std::size_t>(frames) + 8; }

  /// `memory` must be zeroed, and `tap_count` must be even. [any]
  SincDelay(int channel_count, int ring_frames, int tap_count, double* memory) noexcept;

  /// `delays` are in seconds, and wrap round the ring. If `moves_writer`, a delay applies to the
  /// frame that is written; otherwise it applies to the frame that is read. [audio]
  void run(const Channels& sound, const double* delays, double rate, int frames,
           bool moves_writer) noexcept;

  int channels;
  int size;
  int taps;
  double narrowing;  ///< the parabola is 1 less this times the distance squared
  double* rings;
  int head = 0;
};

}  // namespace orchard::dsp
