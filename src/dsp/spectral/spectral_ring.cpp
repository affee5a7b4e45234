// The bins are in groups of 16, each as its real parts and then its imaginary ones. One group's
// partitions follow each other, so its sum stays in registers while memory is read in order.
#include "dsp/spectral/spectral_ring.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spectral/spectral_ring.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::ptrdiff_t group_bins = SpectralRing::least_size / 2;
constexpr std::ptrdiff_t group_size = SpectralRing::least_size;

void store_groups(const double* HWY_RESTRICT spectrum, float* HWY_RESTRICT group, int size,
                  int partitions) {
  for (const double* end = spectrum + size; spectrum < end; spectrum += group_size) {
    for (std::ptrdiff_t bin = 0; bin < group_bins; ++bin) {
      group[bin] = static_cast<float>(spectrum[2 * bin]);
      group[group_bins + bin] = static_cast<float>(spectrum[2 * bin + 1]);
    }
    group += group_size * partitions;
  }
}

void convolve_groups(const float* sound, const float* response, int size, int partitions,
                     int newest, double* HWY_RESTRICT spectrum) {
  const hn::CappedTag<float, group_bins> tag;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(tag));
  const std::ptrdiff_t stride = group_size * partitions;
  for (std::ptrdiff_t group = 0; group < size / group_size; ++group) {
    // Real by real, imaginary by imaginary, and the two mixed products together.
    alignas(64) float sums[3][group_bins];  // NOLINT(modernize-avoid-c-arrays)
    for (std::ptrdiff_t bin = 0; bin < group_bins; bin += lanes) {
      auto reals = hn::Zero(tag);
      auto imaginaries = reals;
      auto mixed = reals;
      auto other_mixed = reals;
      const float* first = sound + group * stride + bin;
      const float* x = first + newest * group_size;
      const float* h = response + group * stride + bin;
      for (const float* end : {first + stride, x}) {
        for (; x < end; x += group_size, h += group_size) {
          const auto x_re = hn::LoadU(tag, x);
          const auto x_im = hn::LoadU(tag, x + group_bins);
          const auto h_re = hn::LoadU(tag, h);
          const auto h_im = hn::LoadU(tag, h + group_bins);
          reals = hn::MulAdd(x_re, h_re, reals);
          imaginaries = hn::MulAdd(x_im, h_im, imaginaries);
          mixed = hn::MulAdd(x_re, h_im, mixed);
          other_mixed = hn::MulAdd(x_im, h_re, other_mixed);
        }
        x = first;
      }
      hn::Store(reals, tag, sums[0] + bin);
      hn::Store(imaginaries, tag, sums[1] + bin);
      hn::Store(hn::Add(mixed, other_mixed), tag, sums[2] + bin);
    }
    double* out = spectrum + group * group_size;
    for (std::ptrdiff_t bin = 0; bin < group_bins; ++bin) {
      out[2 * bin] = sums[0][bin] - sums[1][bin];
      out[2 * bin + 1] = sums[2][bin];
    }
    if (group > 0) continue;
    // The first pair is two real bins.
    out[0] = sums[0][0];
    out[1] = sums[1][0];
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(store_groups);
HWY_EXPORT(convolve_groups);

void SpectralRing::store(int partition, const double* spectrum) noexcept {
  float* group = memory_ + std::ptrdiff_t{least_size} * partition;
  HWY_DYNAMIC_DISPATCH(store_groups)(spectrum, group, size_, partitions_);
}

void SpectralRing::convolve(int newest, const SpectralRing& response,
                            double* spectrum) const noexcept {
  HWY_DYNAMIC_DISPATCH(convolve_groups)
  (memory_, response.memory_, size_, partitions_, newest, spectrum);
}

}  // namespace orchard::dsp
#endif
