#include "dsp/convert.hpp"

#include <cmath>
#include <cstddef>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/convert.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::ScalableTag<double>;
using Narrow = hn::Rebind<float, Wide>;

/// Whether each sample is within a float's range, which NaN is not. The test is made on the double,
/// since not every target overflows to infinity when it narrows.
HWY_INLINE auto fits_float(hn::Vec<Wide> sample) {
  return hn::Le(hn::Abs(sample), hn::Set(Wide(), std::numeric_limits<float>::max()));
}

/// Converts the whole vectors of one channel, or of two if `right` is given, and returns how many
/// frames that was; or returns 0 if any sample is not finite.
HWY_INLINE int narrow_vectors(const double* from, double scale, float* left, float* right,
                              int frames) {
  const Wide wide;
  const Narrow narrow;
  const int lanes = static_cast<int>(hn::Lanes(wide));
  const auto gain = hn::Set(wide, scale);
  auto fits = fits_float(hn::Zero(wide));
  int done = 0;
  for (; done + lanes <= frames; done += lanes) {
    auto first = hn::Mul(hn::LoadU(wide, from), gain);
    from += lanes;
    if (right != nullptr) {
      auto second = hn::Mul(hn::LoadU(wide, from), gain);
      from += lanes;
#if HWY_TARGET != HWY_SCALAR
      const auto even = hn::ConcatEven(wide, second, first);
      second = hn::ConcatOdd(wide, second, first);
      first = even;
#endif
      hn::StoreU(hn::DemoteTo(narrow, second), narrow, right + done);
      fits = hn::And(fits, fits_float(second));
    }
    hn::StoreU(hn::DemoteTo(narrow, first), narrow, left + done);
    fits = hn::And(fits, fits_float(first));
  }
  return hn::AllTrue(wide, fits) ? done : 0;
}

HWY_INLINE bool narrow_one(double from, float& to) {
  const auto sample = static_cast<float>(from);
  to = std::isfinite(sample) ? sample : 0;
  return std::isfinite(sample);
}

bool narrow(const double* from, float* to, int frames) noexcept {
  bool is_finite = true;
  for (int i = narrow_vectors(from, 1, to, nullptr, frames); i < frames; ++i)
    is_finite = narrow_one(from[i], to[i]) && is_finite;
  return is_finite;
}

void widen(const float* from, double* to, int frames) noexcept {
  const int lanes = static_cast<int>(hn::Lanes(Wide()));
  int i = 0;
  for (; i + lanes <= frames; i += lanes)
    hn::StoreU(hn::PromoteTo(Wide(), hn::LoadU(Narrow(), from + i)), Wide(), to + i);
  for (; i < frames; ++i) to[i] = from[i];
}

bool deinterleave(const double* from, double scale, std::span<float* const> to, int offset,
                  int frames) noexcept {
  const std::ptrdiff_t stride = std::ssize(to);
  int done = 0;
  if (stride == 1) done = narrow_vectors(from, scale, to[0] + offset, nullptr, frames);
  if (stride == 2) done = narrow_vectors(from, scale, to[0] + offset, to[1] + offset, frames);
  bool is_finite = true;
  for (std::ptrdiff_t i = done; i < frames; ++i) {
    for (std::ptrdiff_t channel = 0; channel < stride; ++channel) {
      is_finite =
          narrow_one(from[i * stride + channel] * scale, to[channel][offset + i]) && is_finite;
    }
  }
  return is_finite;
}

void interleave(std::span<const float* const> from, int offset, int frames, double scale,
                double* to) noexcept {
  const Wide wide;
  const int lanes = static_cast<int>(hn::Lanes(wide));
  const auto load = [&](const float* samples) HWY_ATTR {
    const auto sample = hn::PromoteTo(wide, hn::LoadU(Narrow(), samples));
    return hn::IfThenElseZero(fits_float(sample), hn::Mul(sample, hn::Set(wide, scale)));
  };
  const std::ptrdiff_t stride = std::ssize(from);
  std::ptrdiff_t done = 0;
  if (stride == 1) {
    const float* mono = from[0] + offset;
    for (; done + lanes <= frames; done += lanes) hn::StoreU(load(mono + done), wide, to + done);
  } else if (stride == 2) {
    const float* left = from[0] + offset;
    const float* right = from[1] + offset;
    for (; done + lanes <= frames; done += lanes)
      hn::StoreInterleaved2(load(left + done), load(right + done), wide, to + 2 * done);
  }
  if (done == frames) return;
  for (const float* channel : from) {
    for (std::ptrdiff_t i = done; i < frames; ++i) {
      const float sample = channel[offset + i];
      to[i * stride] = std::isfinite(sample) ? sample * scale : 0;
    }
    ++to;
  }
}

const Converter& own_converter() {
  static constexpr Converter functions{deinterleave, interleave, narrow, widen};
  return functions;
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(own_converter);

const Converter& converter() { return HWY_DYNAMIC_DISPATCH(own_converter)(); }

}  // namespace orchard::dsp
#endif
