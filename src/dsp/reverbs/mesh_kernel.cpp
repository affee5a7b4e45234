#include "dsp/reverbs/mesh_kernel.hpp"

#include <algorithm>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/reverbs/mesh_kernel.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<float, 16>;
using Narrow = hn::CappedTag<float, MeshKernel::ways>;

constexpr int side = MeshKernel::side;
constexpr int ways = MeshKernel::ways;
constexpr int junctions = MeshKernel::junctions;
constexpr int waves = junctions * ways;

/// The wave that arrives at each junction from each way.
constexpr auto sources = [] {
  std::array<std::uint8_t, waves> table{};
  for (int wave = 0; wave < waves; ++wave) {
    const int way = wave % ways;
    const int row = wave / ways / side + std::array{-1, 0, 1, 0}[way];
    const int column = wave / ways % side + std::array{0, 1, 0, -1}[way];
    const bool is_inside = row >= 0 && row < side && column >= 0 && column < side;
    table[wave] = is_inside ? (row * side + column) * ways + (way + 2) % ways : wave;
  }
  return table;
}();

/// Each delay as whole frames, and an all-pass filter for 0.5 to 1.5 more. Unlike interpolation,
/// that loses no energy.
struct Taps {
  alignas(64) std::array<std::int32_t, 32> wholes;
  alignas(64) MeshKernel::Each all_pass;
};

HWY_INLINE void find_taps(const MeshKernel& mesh, Taps& taps) {
  const Wide d;
  const hn::RebindToSigned<Wide> di;
  const auto one = hn::Set(d, 1);
  for (std::size_t at = 0; at < junctions; at += hn::Lanes(d)) {
    const auto delay = hn::Max(hn::Load(d, &mesh.delays[at]), hn::Set(d, 1.5F));
    const auto whole = hn::ConvertTo(di, hn::Sub(delay, hn::Set(d, 0.5F)));
    const auto rest = hn::Sub(delay, hn::ConvertTo(d, whole));
    hn::Store(whole, di, &taps.wholes[at]);
    hn::Store(hn::Div(hn::Sub(one, rest), hn::Add(one, rest)), d, &taps.all_pass[at]);
  }
}

HWY_INLINE void read_lines(MeshKernel& mesh, const Taps& taps) {
  const Narrow d;
  const std::uint32_t head = mesh.head;
  const std::uint32_t mask = mesh.mask;
  const std::uint32_t age = mesh.age;
  const std::size_t stride = mesh.stride;
  const float* line = mesh.lines;
  for (int junction = 0; junction < junctions; ++junction, line += stride) {
    const auto whole = static_cast<std::uint32_t>(taps.wholes[junction]);
    const float* newer = line + std::size_t{(head - whole) & mask} * ways;
    const float* older = line + std::size_t{(head - whole - 1) & mask} * ways;
    for (std::size_t way = 0; way < ways; way += hn::Lanes(d)) {
      float* out = &mesh.delayed[junction * ways + way];
      const auto now = whole <= age ? hn::LoadU(d, newer + way) : hn::Zero(d);
      const auto before = whole < age ? hn::LoadU(d, older + way) : hn::Zero(d);
      const auto share = hn::Set(d, taps.all_pass[junction]);
      hn::Store(hn::MulAdd(share, hn::Sub(now, hn::Load(d, out)), before), d, out);
    }
  }
}

HWY_INLINE void equalise(MeshKernel& mesh, float* HWY_RESTRICT arrived) {
  const Wide d;
  for (std::size_t at = 0; at < waves; at += hn::Lanes(d)) {
    const auto wave = hn::Load(d, &mesh.delayed[at]);
    hn::Store(hn::MulAdd(wave, wave, hn::Load(d, &mesh.squares[at])), d, &mesh.squares[at]);
    const auto state = hn::Load(d, &mesh.treble_states[at]);
    const auto low = hn::MulAdd(hn::Set(d, mesh.treble_share), hn::Sub(wave, state), state);
    hn::Store(hn::MulSub(hn::Set(d, 2), low, state), d, &mesh.treble_states[at]);
    const auto damped = hn::MulAdd(hn::Set(d, mesh.treble_loss), hn::Sub(low, wave), wave);
    hn::Store(hn::Mul(damped, hn::Set(d, mesh.feedback)), d, arrived + at);
  }
  for (int i = 0; i < MeshKernel::bands; ++i) {
    if (mesh.eq[i].is_flat()) continue;
    mesh.eq[i].boost += mesh.eq[i].boost_step;
    const auto from_state = hn::Set(d, mesh.eq[i].from_state);
    const auto from_input = hn::Set(d, mesh.eq[i].from_input);
    const auto to_low = hn::Set(d, mesh.eq[i].to_low);
    const auto boost = hn::Set(d, mesh.eq[i].boost);
    for (std::size_t at = 0; at < waves; at += hn::Lanes(d)) {
      const auto in = hn::Load(d, arrived + at);
      const auto state = hn::Load(d, &mesh.band_states[i][at]);
      const auto low = hn::Load(d, &mesh.low_states[i][at]);
      const auto band = hn::MulAdd(from_input, hn::Sub(in, low), hn::Mul(from_state, state));
      hn::Store(hn::MulSub(hn::Set(d, 2), band, state), d, &mesh.band_states[i][at]);
      hn::Store(hn::MulAdd(to_low, band, low), d, &mesh.low_states[i][at]);
      hn::Store(hn::MulAdd(boost, band, in), d, arrived + at);
    }
  }
}

HWY_INLINE void scatter(MeshKernel& mesh, const float* HWY_RESTRICT arrived, float& left,
                        float& right) {
  const std::array in{left, right};
  const std::size_t stride = mesh.stride;
  float* sent = mesh.lines + std::size_t{mesh.head & mesh.mask} * ways;
  float left_sum = 0;
  float right_sum = 0;
  // Unrolling the loop turns the table look-ups into constants.
#pragma GCC unroll 25
  for (int junction = 0; junction < junctions; ++junction) {
    std::array<float, ways> wave;
    for (int way = 0; way < ways; ++way) wave[way] = arrived[sources[junction * ways + way]];
    const float pressure = ((wave[0] + wave[1]) + (wave[2] + wave[3])) * 0.5F;
    const float shift = MeshKernel::in_signs[junction] * in[junction % 2] - pressure;
    for (int way = 0; way < ways; ++way) sent[junction * stride + way] = wave[way] + shift;
    left_sum += MeshKernel::left_signs[junction] * pressure;
    right_sum += MeshKernel::right_signs[junction] * pressure;
  }
  left = left_sum;
  right = right_sum;
}

void run_mesh(MeshKernel& mesh, float* left, float* right, int frames) {
  Taps taps;
  alignas(64) MeshKernel::Lanes arrived;
  for (int i = 0; i < frames; ++i) {
    if (mesh.delays_move) {
      for (std::size_t at = 0; at < mesh.delays.size(); ++at)
        mesh.delays[at] += mesh.delay_steps[at];
    }
    if (mesh.delays_move || i == 0) find_taps(mesh, taps);
    mesh.feedback += mesh.feedback_step;
    read_lines(mesh, taps);
    equalise(mesh, arrived.data());
    scatter(mesh, arrived.data(), left[i], right[i]);
    ++mesh.head;
    mesh.age = std::min(mesh.age + 1, mesh.mask);
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(run_mesh);

void MeshKernel::run(float* left, float* right, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(run_mesh)(*this, left, right, frames);
}

}  // namespace orchard::dsp
#endif
