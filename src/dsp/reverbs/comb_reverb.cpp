#include "dsp/reverbs/comb_reverb.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/reverbs/comb_reverb.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Takes the whole vectors from `done` on through the diffusers. No frame is read twice in a run,
/// so each can go through all four at once.
template <typename Tag>
HWY_INLINE int diffuse(Tag tag, const CombReverb& reverb, double* sound, int done, int frames) {
  const int lanes = static_cast<int>(hn::Lanes(tag));
  for (; done + lanes <= frames; done += lanes) {
    auto wet = hn::LoadU(tag, sound + done);
    for (const CombReverb::Line& line : std::span(reverb.lines).subspan(CombReverb::combs)) {
      const auto held = hn::LoadU(tag, line.now + done);
      hn::StoreU(hn::MulAdd(held, hn::Set(tag, 0.5), wet), tag, line.now + done);
      wet = hn::Sub(held, wet);
    }
    hn::StoreU(hn::Mul(wet, hn::Set(tag, 0.015)), tag, sound + done);
  }
  return done;
}

/// Runs the combs and then the diffusers. No delay line may wrap within `frames`.
void run_combs(CombReverb& reverb, const double* in, double* out, int frames, double feedback,
               double damping) {
  // All eight combs advance together, so that the processor can overlap their filters' recursions.
  auto lows = reverb.lows;
  std::array<double*, CombReverb::combs> places{};
  for (std::size_t comb = 0; comb < places.size(); ++comb) places[comb] = reverb.lines[comb].now;
  for (int frame = 0; frame < frames; ++frame) {
    const double input = in[frame];
    double sum = 0;
#pragma GCC unroll 8
    for (std::size_t comb = 0; comb < places.size(); ++comb) {
      const double held = places[comb][frame];
      sum += held;
      lows[comb] = damping * lows[comb] + (1 - damping) * held;
      places[comb][frame] = feedback * lows[comb] + input;
    }
    out[frame] = sum;
  }
  reverb.lows = lows;
  const int done = diffuse(hn::ScalableTag<double>(), reverb, out, 0, frames);
  diffuse(hn::CappedTag<double, 1>(), reverb, out, done, frames);
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {
namespace {

std::size_t line_frames(std::size_t line, double rate, bool is_right) noexcept {
  constexpr std::array at_44100{1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617, 556, 441, 341, 225};
  const double seconds = (at_44100[line] + (is_right ? 23 : 0)) / 44100.;
  return static_cast<std::size_t>(std::llround(seconds * rate));
}

}  // namespace

HWY_EXPORT(run_combs);

std::size_t CombReverb::memory_size(double rate, bool is_right) noexcept {
  std::size_t size = 0;
  for (std::size_t line = 0; line < combs + diffusers; ++line)
    size += line_frames(line, rate, is_right);
  return size;
}

CombReverb::CombReverb(double rate, bool is_right, std::span<double> memory) noexcept {
  double* next = memory.data();
  for (std::size_t line = 0; line < lines.size(); ++line) {
    lines[line] = {next, next + line_frames(line, rate, is_right), next};
    next = lines[line].end;
  }
}

void CombReverb::run(const double* in, double* out, int frames, double feedback,
                     double damping) noexcept {
  for (int done = 0; done < frames;) {
    int count = frames - done;
    for (const Line& line : lines) count = std::min(count, static_cast<int>(line.end - line.now));
    HWY_DYNAMIC_DISPATCH(run_combs)(*this, in + done, out + done, count, feedback, damping);
    for (Line& line : lines)
      line.now = line.now + count == line.end ? line.begin : line.now + count;
    done += count;
  }
}

}  // namespace orchard::dsp
#endif
