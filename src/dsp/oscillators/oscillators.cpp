#include "dsp/oscillators/oscillators.hpp"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/oscillators/oscillators.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, Oscillators::max_lanes>;
using Vector = hn::Vec<Floats>;
using Sums = std::array<float, std::size_t{max_oscillator_frames} * Oscillators::max_lanes>;

HWY_INLINE Vector all(double value) { return hn::Set(Floats(), static_cast<float>(value)); }

/// A coefficient of the step's residual, or of its integral, which rounds a corner.
constexpr double coefficient(int k, bool is_corner) {
  return is_corner ? step_residual[k] / (k + 3) : step_residual[k];
}

/// The correction at `distance` cycles from a jump or corner; exactly 0 from `1 / per_reach` on.
template <bool IsCorner>
HWY_INLINE Vector residual(Vector distance, Vector per_reach) {
  const Vector u = hn::Max(hn::NegMulAdd(distance, per_reach, all(1)), all(0));
  Vector sum = all(coefficient(7, IsCorner));
  for (int k = 6; k >= 0; --k) sum = hn::MulAdd(sum, u, all(coefficient(k, IsCorner)));
  const Vector square = hn::Mul(u, u);
  return hn::Mul(sum, IsCorner ? hn::Mul(square, u) : square);
}

/// A wave's first half, at `x` from 0 to 0.5 cycles; the second half is its mirror image. For high
/// notes, the corrections of `neighbours` more jumps or corners on each side are added.
template <Wave Shape>
HWY_INLINE Vector half_wave(Vector x, Vector reach, Vector per_reach, int neighbours) {
  const Vector from_peak = hn::Abs(hn::Sub(x, all(0.25)));
  if constexpr (Shape == Wave::sine) {
    // The cosine's Taylor series, which is within 5e-7 over a quarter of a cycle.
    const Vector angle = hn::Mul(from_peak, all(6.283185307179586));
    const Vector square = hn::Mul(angle, angle);
    Vector sum = all(-1. / 3628800);
    for (const double term : {1. / 40320, -1. / 720, 1. / 24, -1. / 2, 1.}) {
      sum = hn::MulAdd(sum, square, all(term));
    }
    return sum;
  } else {
    constexpr bool is_corner = Shape == Wave::triangle;
    constexpr bool is_saw = Shape == Wave::saw;
    Vector near = x;
    if constexpr (!is_saw) near = is_corner ? from_peak : hn::Sub(all(0.25), from_peak);
    Vector lack = residual<is_corner>(near, per_reach);
    for (int n = 1; n <= neighbours; ++n) {
      const Vector place = all(is_saw ? n : n * 0.5);
      const Vector behind = residual<is_corner>(hn::Add(place, near), per_reach);
      const Vector ahead = residual<is_corner>(hn::Sub(place, near), per_reach);
      const Vector pair = is_corner ? hn::Add(behind, ahead) : hn::Sub(behind, ahead);
      lack = is_saw || n % 2 == 0 ? hn::Add(lack, pair) : hn::Sub(lack, pair);
    }
    if constexpr (is_corner) return hn::NegMulAdd(all(4), hn::MulAdd(lack, reach, near), all(1));
    return hn::Sub(is_saw ? hn::NegMulAdd(all(2), x, all(1)) : all(1), lack);
  }
}

/// Adds the vector of oscillators at `at` to a vector of sums for each frame.
template <Wave Shape>
HWY_INLINE void add_vector(const Oscillators& bank, int at, int first, int frames, Vector reach,
                           int neighbours, float* HWY_RESTRICT left, float* HWY_RESTRICT right) {
  const Floats d;
  const hn::RebindToUnsigned<Floats> du;
  const hn::RebindToSigned<Floats> di;
  const Vector per_reach = hn::Div(all(1), reach);
  const Vector left_gain = hn::Load(d, &bank.left[at]);
  const Vector right_gain = hn::Load(d, &bank.right[at]);
  const Vector left_step = hn::Load(d, &bank.left_step[at]);
  const Vector right_step = hn::Load(d, &bank.right_step[at]);
  const auto increment = hn::Load(du, &bank.increment[at]);
  auto phase = hn::Add(hn::Load(du, &bank.phase[at]),
                       hn::Mul(increment, hn::Set(du, static_cast<std::uint32_t>(first))));
  Vector time = all(first);
  for (int i = 0; i < frames; ++i, left += hn::Lanes(d), right += hn::Lanes(d)) {
    const Vector x = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, phase)), all(0x1p-32));
    const Vector sample = hn::Xor(half_wave<Shape>(hn::Abs(x), reach, per_reach, neighbours),
                                  hn::And(x, hn::SignBit(d)));
    const Vector to_left = hn::MulAdd(left_step, time, left_gain);
    const Vector to_right = hn::MulAdd(right_step, time, right_gain);
    hn::Store(hn::MulAdd(sample, to_left, hn::Load(d, left)), d, left);
    hn::Store(hn::MulAdd(sample, to_right, hn::Load(d, right)), d, right);
    phase = hn::Add(phase, increment);
    time = hn::Add(time, all(1));
  }
}

template <Wave Shape>
void render_wave(const Oscillators& bank, int first, int frames, float* left, float* right) {
  const Floats d;
  const hn::RebindToUnsigned<Floats> du;
  const hn::RebindToSigned<Floats> di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  // Lanes are summed once a frame, not once for each vector of oscillators.
  alignas(64) Sums lefts;
  alignas(64) Sums rights;
  for (int i = 0; i < frames; ++i) {
    hn::Store(all(0), d, &lefts[i * lanes]);
    hn::Store(all(0), d, &rights[i * lanes]);
  }
  for (int at = 0; at < bank.count; at += lanes) {
    const Vector increment = hn::ConvertTo(d, hn::BitCast(di, hn::Load(du, &bank.increment[at])));
    const Vector reach = hn::Mul(increment, all(step_reach_frames * 0x1p-32));
    const float jumps = Shape == Wave::saw ? 1 : 2;
    const float jumps_in_reach = hn::GetLane(hn::MaxOfLanes(d, reach)) * jumps;
    // The usual case gets a copy of its own, with no inner loop.
    if (Shape == Wave::sine || jumps_in_reach <= 0.5F) {
      add_vector<Shape>(bank, at, first, frames, reach, 0, lefts.data(), rights.data());
    } else {
      const int neighbours = (static_cast<int>(2 * jumps_in_reach) + 1) / 2;
      add_vector<Shape>(bank, at, first, frames, reach, neighbours, lefts.data(), rights.data());
    }
  }
  for (int i = 0; i < frames; ++i) {
    left[i] = hn::GetLane(hn::SumOfLanes(d, hn::Load(d, &lefts[i * lanes])));
    right[i] = hn::GetLane(hn::SumOfLanes(d, hn::Load(d, &rights[i * lanes])));
  }
}

void render_bank(const Oscillators& bank, Wave wave, int first, int frames, float* left,
                 float* right) {
  switch (wave) {
    case Wave::sine:
      return render_wave<Wave::sine>(bank, first, frames, left, right);
    case Wave::saw:
      return render_wave<Wave::saw>(bank, first, frames, left, right);
    case Wave::square:
      return render_wave<Wave::square>(bank, first, frames, left, right);
    case Wave::triangle:
      return render_wave<Wave::triangle>(bank, first, frames, left, right);
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(render_bank);

void render(const Oscillators& bank, Wave wave, int first, std::span<float> left,
            std::span<float> right) noexcept {
  HWY_DYNAMIC_DISPATCH(render_bank)
  (bank, wave, first, static_cast<int>(left.size()), left.data(), right.data());
}

}  // namespace orchard::dsp
#endif
