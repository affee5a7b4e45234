#include "dsp/spectral/vocoder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spectral/vocoder.cpp"
// clang-format off
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<double, 8>;
using Narrow = hn::Rebind<float, Wide>;
using std::numbers::pi;

void add_products(double* HWY_RESTRICT sums, const double* a, const double* b, int count) {
  for (int i = 0; i < count; ++i) sums[i] += a[i] * b[i];
}

/// A phase change of pi could as well be -pi, and the choice moves a bin's frequency a long way.
/// Real signals do land on it, so it is decided as Csound does, by subtracting the two phases.
HWY_NOINLINE double settle_half_turn(const double* now, const double* before) {
  const double turn = std::atan2(now[1], now[0]) - std::atan2(before[1], before[0]);
  return std::abs(turn) > pi ? turn - std::copysign(2 * pi, turn) : turn;
}

/// Finds each bin's amplitude and frequency. `past` has the last value of each bin that was loud
/// enough to have a phase.
void measure_bins(const VocoderShape& shape, const double* spectrum, double* past, float* frame) {
  const Wide tag;
  const Narrow narrow;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(tag));
  const std::ptrdiff_t bins = shape.size / 2 + 1;
  for (std::ptrdiff_t bin = 0; bin < bins; bin += lanes) {
    auto re = hn::Zero(tag);
    auto im = re;
    auto old_re = re;
    auto old_im = re;
    hn::LoadInterleaved2(tag, spectrum + 2 * bin, re, im);
    hn::LoadInterleaved2(tag, past + 2 * bin, old_re, old_im);
    const auto amplitude = hn::Sqrt(hn::MulAdd(re, re, hn::Mul(im, im)));
    const auto is_faint = hn::Lt(amplitude, hn::Set(tag, 1e-10));

    // The angle from the old value to the new.
    const auto along = hn::MulAdd(re, old_re, hn::MulAdd(im, old_im, hn::Zero(tag)));
    const auto across = hn::MulSub(im, old_re, hn::Mul(re, old_im));
    const auto behind =
        hn::IfThenElseZero(hn::Lt(along, hn::Zero(tag)), hn::CopySign(hn::Set(tag, pi), across));
    auto turn =
        hn::IfThenZeroElse(is_faint, hn::Add(hn::Atan(tag, hn::Div(across, along)), behind));
    if (HWY_UNLIKELY(!hn::AllFalse(tag, hn::Gt(hn::Abs(turn), hn::Set(tag, pi - 1e-9))))) {
      alignas(64) std::array<double, 8> turns{};
      hn::Store(turn, tag, turns.data());
      for (std::ptrdiff_t lane = 0; lane < lanes; ++lane) {
        if (std::abs(turns[lane]) > pi - 1e-9)
          turns[lane] = settle_half_turn(spectrum + 2 * (bin + lane), past + 2 * (bin + lane));
      }
      turn = hn::Load(tag, turns.data());
    }
    hn::StoreInterleaved2(hn::IfThenElse(is_faint, old_re, re),
                          hn::IfThenElse(is_faint, old_im, im), tag, past + 2 * bin);

    const auto centre = hn::Mul(hn::Iota(tag, bin), hn::Set(tag, shape.bin_hz));
    const auto hertz = hn::MulAdd(turn, hn::Set(tag, shape.hz_per_radian), centre);
    std::array<float, 16> last;
    const bool is_last = bin + lanes > bins;
    hn::StoreInterleaved2(hn::DemoteTo(narrow, amplitude), hn::DemoteTo(narrow, hertz), narrow,
                          is_last ? last.data() : frame + 2 * bin);
    if (is_last) std::copy_n(last.begin(), 2 * (bins - bin), frame + 2 * bin);
  }
}

/// Advances each bin's phase, which `turns` holds in cycles, and writes the spectrum.
void advance_bins(const VocoderShape& shape, const float* frame, double* turns, double* spectrum) {
  const Wide tag;
  const Narrow narrow;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(tag));
  const std::ptrdiff_t bins = shape.size / 2 + 1;
  const auto turns_per_hz = hn::Set(tag, 1 / (2 * pi * shape.hz_per_radian));
  for (std::ptrdiff_t bin = 0; bin < bins; bin += lanes) {
    std::array<float, 16> last{};
    const bool is_last = bin + lanes > bins;
    if (is_last) std::copy_n(frame + 2 * bin, 2 * (bins - bin), last.begin());
    auto amplitude = hn::Zero(narrow);
    auto hertz = amplitude;
    hn::LoadInterleaved2(narrow, is_last ? last.data() : frame + 2 * bin, amplitude, hertz);

    const auto offset =
        hn::NegMulAdd(hn::Iota(tag, bin), hn::Set(tag, shape.bin_hz), hn::PromoteTo(tag, hertz));
    auto phase = hn::MulAdd(offset, turns_per_hz, hn::LoadU(tag, turns + bin));
    phase = hn::Sub(phase, hn::Round(phase));
    hn::StoreU(phase, tag, turns + bin);
    const auto angle = hn::Mul(phase, hn::Set(tag, 2 * pi));
    const auto size = hn::PromoteTo(tag, amplitude);
    hn::StoreInterleaved2(hn::Mul(size, hn::Cos(tag, angle)), hn::Mul(size, hn::Sin(tag, angle)),
                          tag, spectrum + 2 * bin);
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {
namespace {

/// A pair for each bin, in whole vectors.
std::size_t spectrum_size(const VocoderShape& shape) noexcept {
  return (static_cast<std::size_t>(shape.size) + 2 + 15) / 16 * 16;
}

int wrap(std::int64_t time, int length) noexcept {
  return static_cast<int>((time % length + length) % length);
}

}  // namespace

HWY_EXPORT(add_products);
HWY_EXPORT(measure_bins);
HWY_EXPORT(advance_bins);

std::size_t VocoderShape::memory_size() const noexcept {
  return 2 * spectrum_size(*this) + ring_frames;
}

VocoderHalf::VocoderHalf(const VocoderShape& shape, std::span<double> memory) noexcept
    : shape_(shape),
      reach_(static_cast<int>(shape.window.size() / 2)),
      centre_(reach_ % shape.hop_frames - reach_),
      spectrum_(memory.data()),
      past_(spectrum_ + spectrum_size(shape)),
      ring_(past_ + spectrum_size(shape)) {}

template <typename Work>
void VocoderHalf::along_window(std::int64_t time, const Work& work) noexcept {
  for (const std::int64_t end = centre_ + reach_ + 1; time < end;) {
    const int in_ring = wrap(time, shape_.ring_frames);
    const int in_spectrum = wrap(time, shape_.size);
    const int count = std::min(
        {static_cast<int>(end - time), shape_.ring_frames - in_ring, shape_.size - in_spectrum});
    work(ring_ + in_ring, spectrum_ + in_spectrum, &shape_.window[time - centre_ + reach_], count);
    time += count;
  }
  centre_ += shape_.hop_frames;
  passed_ = 0;
}

VocoderAnalysis::VocoderAnalysis(const VocoderShape& shape, std::span<double> memory) noexcept
    : VocoderHalf(shape, memory) {
  for (int i = 0; i <= shape.size; i += 2) past_[i] = 1;
}

void VocoderAnalysis::write(const double* sound, int frames) noexcept {
  passed_ += frames;
  while (frames > 0) {
    const int count = std::min(frames, shape_.ring_frames - head_);
    std::copy_n(sound, count, ring_ + head_);
    head_ = head_ + count == shape_.ring_frames ? 0 : head_ + count;
    sound += count;
    frames -= count;
  }
}

void VocoderAnalysis::fold() noexcept {
  std::fill_n(spectrum_, shape_.size + 2, 0);
  along_window(centre_ - reach_, [](double* ring, double* sums, const double* window, int count) {
    HWY_DYNAMIC_DISPATCH(add_products)(sums, ring, window, count);
  });
}

void VocoderAnalysis::measure(float* frame) noexcept {
  HWY_DYNAMIC_DISPATCH(measure_bins)(shape_, spectrum_, past_, frame);
}

void VocoderSynthesis::read(double* sound, int frames) noexcept {
  const int ready = std::clamp(finished_ - passed_, 0, frames);
  std::fill(sound + ready, sound + frames, 0);
  passed_ += frames;
  for (int done = 0; done < ready;) {
    const int count = std::min(ready - done, shape_.ring_frames - head_);
    std::copy_n(ring_ + head_, count, sound + done);
    std::fill_n(ring_ + head_, count, 0);
    head_ = head_ + count == shape_.ring_frames ? 0 : head_ + count;
    done += count;
  }
}

void VocoderSynthesis::advance(const float* frame) noexcept {
  HWY_DYNAMIC_DISPATCH(advance_bins)(shape_, frame, past_, spectrum_);
}

void VocoderSynthesis::unfold() noexcept {
  const std::int64_t start = centre_ - reach_;
  finished_ = static_cast<int>(std::clamp<std::int64_t>(start, 0, shape_.hop_frames));
  // As in Csound, the last window to start before time 0 keeps that part, which comes round again.
  along_window(start + shape_.hop_frames <= 0 ? 0 : start,
               [](double* ring, double* sound, const double* window, int count) {
                 HWY_DYNAMIC_DISPATCH(add_products)(ring, sound, window, count);
               });
}

}  // namespace orchard::dsp
#endif
