#include "dsp/convert.hpp"

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace orchard::dsp {

void deinterleave(const double* from, double scale, std::span<float* const> to, int offset,
                  int frames) noexcept {
  const std::ptrdiff_t stride = std::ssize(to);
  // A stride that the compiler knows lets it vectorise the usual cases.
  if (stride == 1) {
    float* __restrict mono = to[0] + offset;
    for (std::ptrdiff_t i = 0; i < frames; ++i) mono[i] = static_cast<float>(from[i] * scale);
  } else if (stride == 2) {
    float* __restrict left = to[0] + offset;
    float* __restrict right = to[1] + offset;
    for (std::ptrdiff_t i = 0; i < frames; ++i) {
      left[i] = static_cast<float>(from[2 * i] * scale);
      right[i] = static_cast<float>(from[2 * i + 1] * scale);
    }
  } else {
    for (float* channel : to) {
      for (std::ptrdiff_t i = 0; i < frames; ++i) {
        channel[offset + i] = static_cast<float>(from[i * stride] * scale);
      }
      ++from;
    }
  }
}

void interleave(std::span<const float* const> from, int offset, int frames, double scale,
                double* to) noexcept {
  const std::ptrdiff_t stride = std::ssize(from);
  for (const float* channel : from) {
    for (std::ptrdiff_t i = 0; i < frames; ++i) {
      const float sample = channel[offset + i];
      to[i * stride] = std::isfinite(sample) ? sample * scale : 0;
    }
    ++to;
  }
}

int mute_non_finite(std::span<float> samples) noexcept {
  // Adding one to an exponent of all ones carries into the sign bit. This form vectorises.
  std::uint32_t carries = 0;
  for (const float sample : samples) {
    carries |= (std::bit_cast<std::uint32_t>(sample) & 0x7F800000U) + 0x00800000U;
  }
  if ((carries & 0x80000000U) == 0) return -1;

  int first = -1;
  for (int i = static_cast<int>(samples.size()) - 1; i >= 0; --i) {
    if (std::isfinite(samples[i])) continue;
    samples[i] = 0;
    first = i;
  }
  return first;
}

}  // namespace orchard::dsp
