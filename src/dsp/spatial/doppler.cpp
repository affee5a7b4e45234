#include "dsp/spatial/doppler.hpp"

#include <hwy/cache_control.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "dsp/glide.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spatial/doppler.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Cubic Lagrange interpolation, `whole + fraction + slope * i` frames before frame `start + i`,
/// for each `i` from `offset` on. It rounds `frames` up to whole vectors.
void read_line(const float* line, int mask, int start, int whole, float fraction, float slope,
               float* out, int offset, int frames) {
  const hn::CappedTag<float, 16> tag;
  const hn::RebindToSigned<decltype(tag)> ints;
  const auto one = hn::Set(tag, 1);
  for (int done = 0; done < frames; done += static_cast<int>(hn::Lanes(tag))) {
    const auto i = hn::Iota(ints, offset + done);
    const auto rest =
        hn::MulAdd(hn::ConvertTo(tag, i), hn::Set(tag, slope), hn::Set(tag, fraction));
    // Below one frame of delay the four points stay put, since there is no later one.
    const auto back = hn::Max(hn::Floor(rest), hn::Set(tag, static_cast<float>(1 - whole)));
    const auto t = hn::Sub(rest, back);
    const int least = static_cast<int>(hn::GetLane(hn::MinOfLanes(tag, back)));
    const int most = static_cast<int>(hn::GetLane(hn::MaxOfLanes(tag, back)));
    // The lanes have few whole delays among them, so a load for each is quicker than gathering.
    const auto load = [&](int delay) HWY_ATTR {
      return hn::LoadU(tag, line + ((start - whole + offset + done - delay) & mask));
    };
    auto a = load(least - 1);
    auto b = load(least);
    auto c = load(least + 1);
    auto d = load(least + 2);
    for (int delay = least + 1; delay <= most; ++delay) {
      const auto is_older = hn::Ge(back, hn::Set(tag, static_cast<float>(delay)));
      a = hn::IfThenElse(is_older, b, a);
      b = hn::IfThenElse(is_older, c, b);
      c = hn::IfThenElse(is_older, d, c);
      d = hn::IfThenElse(is_older, load(delay + 2), d);
    }
    // Newton's form, starting from `a`, so that no delay gives the input exactly.
    const auto first = hn::Sub(b, a);
    const auto middle = hn::Sub(c, b);
    const auto second = hn::Sub(middle, first);
    const auto third = hn::Sub(hn::Sub(hn::Sub(d, c), middle), second);
    auto sum = hn::MulAdd(hn::Mul(hn::Sub(t, one), hn::Set(tag, 1.F / 3)), third, second);
    sum = hn::MulAdd(hn::Mul(t, hn::Set(tag, 0.5F)), sum, first);
    hn::StoreU(hn::MulAdd(hn::Add(t, one), sum, a), tag, out + done);
  }
}

/// For each of `count` starts in `stretch`, sums the squared differences between every `stride`th
/// sample and `pattern`.
void mismatch(const float* stretch, const float* pattern, int points, int stride, float* scores,
              int count) {
  const hn::CappedTag<float, 16> tag;
  for (int start = 0; start < count; start += static_cast<int>(hn::Lanes(tag))) {
    auto sum = hn::Zero(tag);
    for (int i = 0; i < points; ++i) {
      const auto gap =
          hn::Sub(hn::LoadU(tag, stretch + start + i * stride), hn::Set(tag, pattern[i]));
      sum = hn::MulAdd(gap, gap, sum);
    }
    hn::StoreU(sum, tag, scores + start);
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(read_line);
HWY_EXPORT(mismatch);

namespace {

constexpr int pattern_points = 96;

/// A rise of less than 9 cents is not worth a splice.
constexpr double least_spliced_ratio = 1.005;

/// The largest sample taken: far beyond any sound, and low enough that nothing made from it
/// overflows.
constexpr float ceiling = 1e15F;

int whole_steps(double seconds, double sample_rate) {
  constexpr int step = DopplerDelay::step_frames;
  return std::clamp(to_frames(seconds, sample_rate / step), 1, 128) * step;
}

}  // namespace

DopplerDelay::DopplerDelay(double sample_rate)
    : length_(static_cast<int>(
          std::bit_ceil<unsigned>(std::clamp(to_frames(0.5, sample_rate), 4096, 65536)))),
      line_(length_ + step_frames),
      fade_frames_(whole_steps(0.01, sample_rate)),
      search_frames_(whole_steps(0.0125, sample_rate)),
      stride_(std::max(fade_frames_ / pattern_points, 1)),
      stretch_(search_frames_ + pattern_points * stride_),
      scores_(search_frames_) {
  // Highway detects the processor on its first call, which is too slow for the audio thread.
  read(tap_, nullptr, 0, 0);
}

void DopplerDelay::reset() noexcept {
  // Only the interpolation reads before the first frame, so only those few samples need clearing.
  std::fill_n(&line_[length_ - 8], 8, 0);
  written_ = 0;
  tap_ = old_tap_ = {};
  fade_left_ = 0;
}

void DopplerDelay::begin_step(double ratio) noexcept {
  for (Tap* tap : {&tap_, &old_tap_}) {
    tap->delay = std::max(tap->delay + tap->slope * step_frames, 0.);
  }
  fade_left_ = std::max(fade_left_ - step_frames, 0);
  if (fade_left_ == 0) {
    const int jump = 2 * fade_frames_;
    const double reach = tap_.delay + jump + static_cast<double>(stretch_.size());
    if (ratio > least_spliced_ratio && tap_.delay < (ratio - 1) * fade_frames_) {
      if (reach < static_cast<double>(written_)) splice(jump);
    } else if (reach > length_) {
      splice(-jump - search_frames_);
    }
  }
  if (fade_left_ == 0) old_tap_ = tap_;
  for (Tap* tap : {&tap_, &old_tap_}) tap->slope = std::max(1 - ratio, -tap->delay / step_frames);
}

void DopplerDelay::splice(int least_jump) noexcept {
  const std::int64_t mask = length_ - 1;
  const int most_jump = least_jump + search_frames_ - 1;
  const std::int64_t start = written_ - static_cast<int>(tap_.delay) - pattern_points * stride_;
  std::array<float, pattern_points> pattern{};
  for (int i = 0; i < pattern_points; ++i) pattern[i] = line_[(start + i * stride_) & mask];
  for (int i = 0; i < std::ssize(stretch_); ++i)
    stretch_[i] = line_[(start - most_jump + i) & mask];
  HWY_DYNAMIC_DISPATCH(mismatch)
  (stretch_.data(), pattern.data(), pattern_points, stride_, scores_.data(), search_frames_);
  old_tap_ = tap_;
  tap_.delay += most_jump - static_cast<int>(std::ranges::min_element(scores_) - scores_.begin());
  fade_left_ = fade_frames_;
}

void DopplerDelay::read(const Tap& tap, float* out, int offset, int frames) const noexcept {
  const int mask = length_ - 1;
  const int whole = static_cast<int>(tap.delay);
  HWY_DYNAMIC_DISPATCH(read_line)
  (line_.data(), mask, static_cast<int>((written_ - offset) & mask), whole,
   static_cast<float>(tap.delay - whole), static_cast<float>(tap.slope), out, offset, frames);
}

void DopplerDelay::process(const float* in, float* out, int offset, int frames) noexcept {
  // The line holds whole steps, so none of them wraps.
  const std::int64_t at = written_ & (length_ - 1);
  float* to = &line_[at];
  for (int i = 0; i < frames; ++i) to[i] = std::abs(in[i]) < ceiling ? in[i] : 0;
  if (at < step_frames) std::copy_n(to, frames, to + length_);
  // With many voices, what the next step writes and reads has left the cache.
  for (const int ahead : {step_frames, step_frames * 3 / 2, step_frames * 2}) {
    hwy::Prefetch(&line_[(at + ahead) & (length_ - 1)]);
    hwy::Prefetch(&line_[(at + ahead - static_cast<int>(tap_.delay)) & (length_ - 1)]);
  }
  read(tap_, out, offset, frames);
  if (fade_left_ > 0) {
    std::array<float, step_frames> old{};
    read(old_tap_, old.data(), offset, frames);
    const float unit = 1 / static_cast<float>(fade_frames_);
    for (int i = 0; i < frames; ++i) {
      const float share = static_cast<float>(fade_left_ - offset - i) * unit;
      out[i] += (old[i] - out[i]) * share * share * (3 - 2 * share);
    }
  }
  written_ += frames;
}

int DopplerDelay::tail_frames() const noexcept {
  // A splice may go back this far, and what is left may then play at half speed.
  const double spliced = 3 * fade_frames_ + search_frames_;
  return 2 * (static_cast<int>(std::max({tap_.delay, old_tap_.delay, spliced})) + step_frames);
}

}  // namespace orchard::dsp
#endif
