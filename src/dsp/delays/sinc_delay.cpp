#include "dsp/delays/sinc_delay.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/delays/sinc_delay.cpp"
// clang-format off
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<double, 8>;

constexpr int run_frames = 32;

/// Where each frame of a run falls in the ring.
struct Places {
  std::array<int, run_frames> wholes;
  alignas(64) std::array<double, run_frames> fractions{};
  alignas(64) std::array<double, run_frames> sines;  // of pi times the fraction, over pi
};

HWY_INLINE void find_places(const SincDelay& line, const double* delays, double frames_a_second,
                            int frames, Places& places) {
  const double size = line.size;
  for (int frame = 0, head = line.head; frame < frames; ++frame) {
    double place = head + delays[frame] * frames_a_second;
    place += place < 0 ? size : place >= size ? -size : 0;
    if (HWY_UNLIKELY(!(place >= 0 && place < size))) {
      place -= size * std::floor(place / size);
      if (!(place >= 0 && place < size)) place = 0;
    }
    places.wholes[frame] = static_cast<int>(place);
    places.fractions[frame] = place - places.wholes[frame];
    if (++head == line.size) head = 0;
  }
  const Wide tag;
  for (int frame = 0; frame < frames; frame += static_cast<int>(hn::Lanes(tag))) {
    const auto x = hn::Load(tag, &places.fractions[frame]);
    const auto angle =
        hn::Mul(hn::Min(x, hn::Sub(hn::Set(tag, 1), x)), hn::Set(tag, std::numbers::pi));
    hn::Store(hn::Mul(hn::Sin(tag, angle), hn::Set(tag, std::numbers::inv_pi)), tag,
              &places.sines[frame]);
  }
}

/// Adds `values` to the rings around a fractional position, or reads them from there.
template <int Count, bool Writes>
HWY_INLINE void interpolate(const SincDelay& line, int whole, double fraction, double sine,
                            std::array<double, Count>& values) {
  const Wide tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  const std::size_t stride = SincDelay::stride(line.size);
  alignas(64) static constexpr std::array<double, 9> signs{1, -1, 1, -1, 1, -1, 1, -1, 1};
  hn::Vec<Wide> sums[Count];  // NOLINT(modernize-avoid-c-arrays): a vector has attributes
  for (int c = 0; c < Count; ++c) sums[c] = Writes ? hn::Set(tag, values[c]) : hn::Zero(tag);

  const int first = 1 - line.taps / 2;
  int index = whole + first;
  while (index < 0) index += line.size;
  for (int tap = 0; tap < line.taps;) {
    const int count = std::min({lanes, line.taps - tap, line.size - index});
    const auto distance = hn::Add(hn::Iota(tag, 0), hn::Set(tag, first + tap - fraction));
    const auto parabola =
        hn::NegMulAdd(hn::Mul(distance, distance), hn::Set(tag, line.narrowing), hn::Set(tag, 1));
    const auto height = hn::Mul(hn::LoadU(tag, &signs[tap % 2]), hn::Set(tag, sine));
    const auto weight = hn::Div(hn::Mul(hn::Mul(parabola, parabola), height), distance);
    const auto is_tap = hn::FirstN(tag, count);
    for (int c = 0; c < Count; ++c) {
      double* place = line.rings + c * stride + index;
      const auto held = hn::LoadU(tag, place);
      if constexpr (Writes) {
        hn::StoreU(hn::IfThenElse(is_tap, hn::MulAdd(sums[c], weight, held), held), tag, place);
      } else {
        sums[c] = hn::MulAdd(hn::IfThenElseZero(is_tap, held), weight, sums[c]);
      }
    }
    tap += count;
    index += count;
    if (HWY_UNLIKELY(index == line.size)) index = 0;
  }
  for (int c = 0; !Writes && c < Count; ++c) values[c] = hn::GetLane(hn::SumOfLanes(tag, sums[c]));
}

template <int Count, bool Writes>
void run_channels(SincDelay& line, const SincDelay::Channels& sound, const double* delays,
                  double rate, int frames) {
  const std::size_t stride = SincDelay::stride(line.size);
  Places places;
  for (int frame = 0; frame < frames; ++frame) {
    const int at = frame % run_frames;
    if (at == 0)
      find_places(line, delays + frame, Writes ? rate : -rate, std::min(frames - frame, run_frames),
                  places);
    std::array<double, Count> values{};
    for (int c = 0; c < Count; ++c) {
      (Writes ? values[c] : line.rings[c * stride + line.head]) = sound.in[c][frame];
    }
    if (const double x = places.fractions[at]; x * (1 - x) > 1e-8) {
      interpolate<Count, Writes>(line, places.wholes[at], x, places.sines[at], values);
    } else {
      const int nearest = places.wholes[at] + (x > 0.5 ? 1 : 0);
      for (int c = 0; c < Count; ++c) {
        double& held = line.rings[c * stride + (nearest == line.size ? 0 : nearest)];
        (Writes ? held : values[c]) += Writes ? values[c] : held;
      }
    }
    for (int c = 0; c < Count; ++c) {
      sound.out[c][frame] =
          Writes ? std::exchange(line.rings[c * stride + line.head], 0) : values[c];
    }
    if (++line.head == line.size) line.head = 0;
  }
}

void run_sinc_delay(SincDelay& line, const SincDelay::Channels& sound, const double* delays,
                    double rate, int frames, bool moves_writer) {
  static constexpr std::array readers{run_channels<1, false>, run_channels<2, false>,
                                      run_channels<4, false>};
  static constexpr std::array writers{run_channels<1, true>, run_channels<2, true>,
                                      run_channels<4, true>};
  (moves_writer ? writers : readers)[line.channels / 2](line, sound, delays, rate, frames);
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(run_sinc_delay);

SincDelay::SincDelay(int channel_count, int ring_frames, int tap_count, double* memory) noexcept
    : channels(channel_count),
      size(ring_frames),
      taps(tap_count),
      // Varga's fit for how much of the parabola to leave at the outermost taps.
      narrowing(4 * (1 - std::pow(0.85172 * taps, -0.89624)) / (taps * taps)),
      rings(memory) {}

void SincDelay::run(const Channels& sound, const double* delays, double rate, int frames,
                    bool moves_writer) noexcept {
  HWY_DYNAMIC_DISPATCH(run_sinc_delay)(*this, sound, delays, rate, frames, moves_writer);
}

}  // namespace orchard::dsp
#endif
