#include "dsp/convert.hpp"

#include <cmath>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/convert.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Converts the whole vectors of one channel, or of two if `right` is given, and returns how many
/// frames that was; or returns 0 if any sample is not finite.
int convert_vectors(const double* from, double scale, float* left, float* right, int frames) {
  const hn::ScalableTag<double> wide;
  const hn::Rebind<float, decltype(wide)> narrow;
  const int lanes = static_cast<int>(hn::Lanes(wide));
  const auto gain = hn::Set(wide, scale);
  // A finite number less itself is zero, and anything else gives NaN.
  auto poison = hn::Zero(narrow);
  int done = 0;
  for (; done + lanes <= frames; done += lanes) {
    auto first = hn::LoadU(wide, from);
    from += lanes;
    if (right != nullptr) {
      auto second = hn::LoadU(wide, from);
      from += lanes;
#if HWY_TARGET != HWY_SCALAR
      const auto even = hn::ConcatEven(wide, second, first);
      second = hn::ConcatOdd(wide, second, first);
      first = even;
#endif
      const auto sample = hn::DemoteTo(narrow, hn::Mul(second, gain));
      hn::StoreU(sample, narrow, right + done);
      poison = hn::Or(poison, hn::Sub(sample, sample));
    }
    const auto sample = hn::DemoteTo(narrow, hn::Mul(first, gain));
    hn::StoreU(sample, narrow, left + done);
    poison = hn::Or(poison, hn::Sub(sample, sample));
  }
  return hn::AllTrue(narrow, hn::Eq(poison, hn::Zero(narrow))) ? done : 0;
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(convert_vectors);

bool deinterleave(const double* from, double scale, std::span<float* const> to, int offset,
                  int frames) noexcept {
  const std::ptrdiff_t stride = std::ssize(to);
  int done = 0;
  if (stride == 1 || stride == 2) {
    done = HWY_DYNAMIC_DISPATCH(convert_vectors)(from, scale, to[0] + offset,
                                                 stride == 2 ? to[1] + offset : nullptr, frames);
  }
  bool is_finite = true;
  for (std::ptrdiff_t i = done; i < frames; ++i) {
    for (std::ptrdiff_t channel = 0; channel < stride; ++channel) {
      const auto sample = static_cast<float>(from[i * stride + channel] * scale);
      to[channel][offset + i] = std::isfinite(sample) ? sample : 0;
      is_finite = is_finite && std::isfinite(sample);
    }
  }
  return is_finite;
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

}  // namespace orchard::dsp
#endif
