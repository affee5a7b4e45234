#pragma once

#include <span>

// Between planar floats at full scale 1 and interleaved doubles at any. All are [audio].
namespace orchard::dsp {

/// Fills `frames` frames of each of `to`, from `offset` on.
void deinterleave(const double* from, double scale, std::span<float* const> to, int offset,
                  int frames) noexcept;

/// Reads `frames` frames of each of `from`, from `offset` on. NaN and infinity become silence.
void interleave(std::span<const float* const> from, int offset, int frames, double scale,
                double* to) noexcept;

/// Replaces NaN and infinity with silence. Returns the place of the first, or -1.
int mute_non_finite(std::span<float> samples) noexcept;

}  // namespace orchard::dsp
