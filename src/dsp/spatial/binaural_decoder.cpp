#include "dsp/spatial/binaural_decoder.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/spatial/binaural_design.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spatial/binaural_decoder.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Adds one channel to both ears. `pairs` holds the left and right of each tap, the oldest first.
/// It rounds `frames` up, by less than 32, so that every frame takes the same arithmetic.
void add_to_ears(const float* oldest, const float* pairs, int taps, float* left, float* right,
                 int frames) {
  const hn::CappedTag<float, 16> tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  for (int i = 0; i < frames; i += 2 * lanes) {
    auto left0 = hn::LoadU(tag, left + i);
    auto left1 = hn::LoadU(tag, left + i + lanes);
    auto right0 = hn::LoadU(tag, right + i);
    auto right1 = hn::LoadU(tag, right + i + lanes);
    for (int tap = 0; tap < taps; ++tap) {
      const auto first = hn::LoadU(tag, oldest + i + tap);
      const auto second = hn::LoadU(tag, oldest + i + tap + lanes);
      const auto to_left = hn::Set(tag, pairs[2 * tap]);
      const auto to_right = hn::Set(tag, pairs[2 * tap + 1]);
      left0 = hn::MulAdd(first, to_left, left0);
      left1 = hn::MulAdd(second, to_left, left1);
      right0 = hn::MulAdd(first, to_right, right0);
      right1 = hn::MulAdd(second, to_right, right1);
    }
    hn::StoreU(left0, tag, left + i);
    hn::StoreU(left1, tag, left + i + lanes);
    hn::StoreU(right0, tag, right + i);
    hn::StoreU(right1, tag, right + i + lanes);
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(add_to_ears);

namespace {

class BinauralDecoder final : public AmbisonicDecoder {
 public:
  BinauralDecoder(const std::array<Matrix, 2>& filters, int order, AmbisonicFormat format)
      : AmbisonicDecoder(order, 2), taps_(filters[0].columns), channels_(filters[0].rows) {
    for (int index = 0; index < std::ssize(channels_); ++index) {
      const auto [acn, gain] = meaning_of(index, format);
      for (int tap = taps_ - 1; tap >= 0; --tap) {
        for (const Matrix& ear : filters) {
          channels_[index].pairs.push_back(static_cast<float>(ear(acn, tap) / gain));
        }
      }
      channels_[index].history.resize(taps_ - 1 + chunk);
    }
    // Highway detects the processor on its first call, which is too slow for the audio thread.
    HWY_DYNAMIC_DISPATCH(add_to_ears)(nullptr, nullptr, 0, nullptr, nullptr, 0);
  }

  void process(std::span<const float* const> in, std::span<float* const> out,
               int frames) noexcept override {
    for (int done = 0; done < frames; done += chunk) {
      const int size = std::min(chunk, frames - done);
      std::array<float, chunk> left{};
      std::array<float, chunk> right{};
      ringing_frames_ = std::max(ringing_frames_ - size, 0);
      for (std::size_t index = 0; index < channels_.size(); ++index) {
        float* history = channels_[index].history.data();
        const float* from = in[index] + done;
        std::transform(from, from + size, history + taps_ - 1,
                       [](float sample) { return std::isfinite(sample) ? sample : 0; });
        int end = size;
        while (end > 0 && from[end - 1] == 0) --end;
        if (end > 0) ringing_frames_ = std::max(ringing_frames_, taps_ + end - size);
        const float* pairs = channels_[index].pairs.data();
        HWY_DYNAMIC_DISPATCH(add_to_ears)(history, pairs, taps_, left.data(), right.data(), size);
        std::copy(history + size, history + size + taps_ - 1, history);
      }
      std::copy_n(left.begin(), size, out[0] + done);
      std::copy_n(right.begin(), size, out[1] + done);
    }
  }

  bool is_idle() const noexcept override { return ringing_frames_ == 0; }

 private:
  static constexpr int chunk = 128;

  struct Channel {
    std::vector<float> pairs;
    std::vector<float> history;
  };

  int taps_;
  std::vector<Channel> channels_;
  int ringing_frames_ = 0;
};

}  // namespace

std::unique_ptr<AmbisonicDecoder> make_binaural_decoder(const Head& head, int order,
                                                        AmbisonicFormat format,
                                                        double sample_rate) {
  return std::make_unique<BinauralDecoder>(design_binaural(head, order, sample_rate), order,
                                           format);
}

}  // namespace orchard::dsp
#endif
