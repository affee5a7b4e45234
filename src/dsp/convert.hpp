#pragma once

#include <span>

// Between planar floats at full scale 1 and interleaved doubles at any. NaN and infinity never
// get through: they become silence. All are [audio].
namespace orchard::dsp {

/// Fills `frames` frames of each of `to`, from `offset` on. False if a sample was muted.
bool deinterleave(const double* from, double scale, std::span<float* const> to, int offset,
                  int frames) noexcept;

/// Reads `frames` frames of each of `from`, from `offset` on.
void interleave(std::span<const float* const> from, int offset, int frames, double scale,
                double* to) noexcept;

}  // namespace orchard::dsp
