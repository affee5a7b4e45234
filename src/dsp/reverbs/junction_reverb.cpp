#include "dsp/reverbs/junction_reverb.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/reverbs/junction_reverb.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<double, 8>;

constexpr std::int64_t one_frame = std::int64_t{1} << JunctionReverb::fraction_bits;

/// Reads the next frames of a line by cubic Lagrange interpolation. It may write up to one vector
/// past `frames`.
HWY_INLINE void read_line(const JunctionReverb::Line& line, double* out, int frames) {
  const Wide tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  const auto one = hn::Set(tag, 1);
  const auto slope = hn::Set(tag, static_cast<double>(line.shrink) / one_frame);
  // The taps lie side by side until the fraction passes a whole frame, which is seldom.
  for (int done = 0; done < frames;) {
    const std::int64_t place = (line.head + done) * one_frame - line.length + done * line.shrink;
    const std::int64_t fraction = place & (one_frame - 1);
    int first = static_cast<int>(place >> JunctionReverb::fraction_bits) - 1;
    if (first < 0) first += line.size;
    int count = std::min(frames - done, line.size - first);
    if (const std::int64_t last = fraction + (count - 1) * line.shrink; last < 0) {
      count = static_cast<int>(fraction / -line.shrink) + 1;
    } else if (last >= one_frame) {
      count = static_cast<int>((one_frame - 1 - fraction) / line.shrink) + 1;
    }
    const double* taps = line.ring + first;
    auto x = hn::MulAdd(hn::Iota(tag, 0), slope,
                        hn::Set(tag, static_cast<double>(fraction) / one_frame));
    for (int i = 0; i < count; i += lanes) {
      const auto a = hn::LoadU(tag, taps + i);
      const auto b = hn::LoadU(tag, taps + i + 1);
      const auto c = hn::LoadU(tag, taps + i + 2);
      const auto d = hn::LoadU(tag, taps + i + 3);
      // Newton's form, on the points 0, 1, -1 and 2.
      const auto rise = hn::Sub(c, b);
      const auto bend = hn::Mul(hn::Sub(rise, hn::Sub(b, a)), hn::Set(tag, 0.5));
      const auto twist =
          hn::Mul(hn::NegMulAdd(hn::Set(tag, 3), rise, hn::Sub(d, a)), hn::Set(tag, 1. / 6));
      const auto curve = hn::MulAdd(hn::Add(x, one), twist, bend);
      hn::StoreU(hn::MulAdd(x, hn::MulAdd(hn::Sub(x, one), curve, rise), b), tag, out + done + i);
      x = hn::MulAdd(hn::Set(tag, lanes), slope, x);
    }
    done += count;
  }
}

/// Runs the junction. Within `frames`, no line's write head may wrap and no line may need `turn`.
void scatter(JunctionReverb& reverb, std::array<const double*, 2> in, std::array<double*, 2> out,
             int frames, double feedback) {
  alignas(64) std::array<std::array<double, JunctionReverb::run_frames + 8>, 8> arriving;
  std::array<double*, 8> heads{};
  for (std::size_t line = 0; line < 8; ++line) {
    read_line(reverb.lines[line], arriving[line].data(), frames);
    heads[line] = reverb.lines[line].ring + reverb.lines[line].head;
  }
  const double damping = reverb.damping;
  const double gain = feedback * (1 - damping);
  auto w = reverb.waves;
  double left = (w[0] + w[2]) + (w[4] + w[6]);
  double right = (w[1] + w[3]) + (w[5] + w[7]);
  for (int frame = 0; frame < frames; ++frame) {
    const double pressure = (left + right) / 4;
    const std::array driven{pressure + in[0][frame], pressure + in[1][frame]};
#pragma GCC unroll 8
    for (std::size_t line = 0; line < 8; ++line) {
      heads[line][frame] = driven[line % 2] - w[line];
      w[line] = damping * w[line] + gain * arriving[line][frame];
    }
    left = (w[0] + w[2]) + (w[4] + w[6]);
    right = (w[1] + w[3]) + (w[5] + w[7]);
    out[0][frame] = 0.35 * left;
    out[1][frame] = 0.35 * right;
  }
  reverb.waves = w;
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {
namespace {

struct Voicing {
  double frames_at_44100;
  double reach_seconds;
  double turns_a_second;
  std::uint16_t seed;
};

constexpr std::array<Voicing, 8> voicings{{{2473, 0.0010, 3.100, 1966},
                                           {2767, 0.0011, 3.500, 29491},
                                           {3217, 0.0017, 1.110, 22937},
                                           {3557, 0.0006, 3.973, 9830},
                                           {3907, 0.0010, 2.341, 20643},
                                           {4127, 0.0011, 1.897, 22937},
                                           {2143, 0.0017, 0.891, 29491},
                                           {1933, 0.0006, 3.221, 14417}}};
constexpr double fixed_one = 1U << unsigned{JunctionReverb::fraction_bits};
constexpr int mirrored_frames = 3;
constexpr int slack_frames = mirrored_frames + 8;

/// `place` is from -1 to 1.
double length_frames(const Voicing& voicing, double rate, double depth, double place) noexcept {
  return rate * (voicing.frames_at_44100 / 44100 + place * voicing.reach_seconds * depth);
}

/// A run's writes come after its reads, so a ring need only outlast the longest delay.
int ring_frames(const Voicing& voicing, double rate, double depth) noexcept {
  return static_cast<int>(length_frames(voicing, rate, depth, 1)) + 16;
}

double place_of(std::uint16_t random) noexcept {
  return static_cast<std::int16_t>(random) / 32768.;
}

}  // namespace

HWY_EXPORT(scatter);

std::size_t JunctionReverb::memory_size(double rate, double depth) noexcept {
  std::size_t size = 0;
  for (const Voicing& voicing : voicings) size += ring_frames(voicing, rate, depth) + slack_frames;
  return size;
}

JunctionReverb::JunctionReverb(double sample_rate, double wander, std::span<double> memory) noexcept
    : rate(sample_rate), depth(wander) {
  double* next = memory.data();
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const Voicing& voicing = voicings[index];
    const double length = length_frames(voicing, rate, depth, place_of(voicing.seed));
    lines[index] = {
        next,        ring_frames(voicing, rate, depth), 0, std::llround(length * fixed_one), 0, 0,
        voicing.seed};
    next += lines[index].size + slack_frames;
    turn(index);
  }
}

void JunctionReverb::turn(std::size_t index) noexcept {
  Line& line = lines[index];
  const Voicing& voicing = voicings[index];
  line.random = static_cast<std::uint16_t>(line.random * 15625U + 1);
  line.frames_to_turn = static_cast<int>(std::lround(rate / voicing.turns_a_second));
  const double goal = length_frames(voicing, rate, depth, place_of(line.random)) * fixed_one;
  line.shrink = std::llround((static_cast<double>(line.length) - goal) / line.frames_to_turn);
}

void JunctionReverb::set_cutoff(double hertz) noexcept {
  if (hertz == cutoff_hz) return;
  cutoff_hz = hertz;
  // One pole, with half the power at the cutoff.
  const double middle = 2 - std::cos(2 * std::numbers::pi * hertz / rate);
  damping = middle - std::sqrt(middle * middle - 1);
}

void JunctionReverb::run(std::array<const double*, 2> in, std::array<double*, 2> out, int frames,
                         double feedback) noexcept {
  for (int done = 0; done < frames;) {
    int count = std::min(frames - done, run_frames);
    for (const Line& line : lines)
      count = std::min({count, line.size - line.head, line.frames_to_turn});
    HWY_DYNAMIC_DISPATCH(scatter)
    (*this, {in[0] + done, in[1] + done}, {out[0] + done, out[1] + done}, count, feedback);
    for (std::size_t index = 0; index < lines.size(); ++index) {
      Line& line = lines[index];
      if (line.head < mirrored_frames)
        std::copy_n(line.ring, mirrored_frames, line.ring + line.size);
      line.head = line.head + count == line.size ? 0 : line.head + count;
      line.length -= count * line.shrink;
      line.frames_to_turn -= count;
      if (line.frames_to_turn == 0) turn(index);
    }
    done += count;
  }
}

}  // namespace orchard::dsp
#endif
