#pragma once

#include <span>

namespace orchard::dsp {

/// Converts between planar floats at full scale 1 and Csound's doubles. These functions run in
/// every control period, so the instruction set is chosen once, and not at each call. All are
/// [audio].
struct Converter {
  /// Fills `frames` frames of each of `to`, from `offset` on. NaN and infinity become silence, and
  /// the result is then false.
  bool (*deinterleave)(const double* from, double scale, std::span<float* const> to, int offset,
                       int frames) noexcept;

  /// Reads `frames` frames of each of `from`, from `offset` on. NaN and infinity become silence.
  void (*interleave)(std::span<const float* const> from, int offset, int frames, double scale,
                     double* to) noexcept;

  /// As `deinterleave`, for one channel at a scale of 1.
  bool (*narrow)(const double* from, float* to, int frames) noexcept;

  /// Copies one channel as it is.
  void (*widen)(const float* from, double* to, int frames) noexcept;
};

/// The converter for the best instruction set that this processor has. [control]
const Converter& converter();

}  // namespace orchard::dsp
