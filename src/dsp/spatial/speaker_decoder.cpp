#include "dsp/spatial/speaker_decoder.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "dsp/glide.hpp"

namespace orchard::dsp {
namespace {

/// The bilinear transform of 1 / (s² + damping s + 1), in a form that is stable while it is swept.
class TwoPoles {
 public:
  using State = std::array<double, 2>;
  struct Bands {
    double low;
    double high;
  };

  TwoPoles() = default;
  TwoPoles(double step, double damping) noexcept
      : step_(step), feedback_(step + damping), scale_(1 / (1 + step * feedback_)) {}

  Bands split(double in, State& state) const noexcept {
    const double high = (in - feedback_ * state[0] - state[1]) * scale_;
    const double band = step_ * high + state[0];
    const double low = step_ * band + state[1];
    state = {band + step_ * high, low + step_ * band};
    return {low, high};
  }

 private:
  double step_ = 0;
  double feedback_ = 0;
  double scale_ = 1;
};

/// Undoes the bass boost of one degree of a spherical wave. Its poles are the roots of that
/// degree's reverse Bessel polynomial, in units of the speed of sound over the distance.
class NearField {
 public:
  struct State {
    TwoPoles::State pair{};
    double single = 0;
  };

  NearField() = default;
  NearField(int degree, double step) noexcept : has_pair_(degree >= 2) {
    constexpr double third_root = 2.3221853546260856;
    const double pole = step * std::array{0., 1., 0., third_root}[degree];
    single_ = pole / (1 + pole);
    const double radius = std::sqrt(degree == 2 ? 3 : 15 / third_root);
    pair_ = {step * radius, (degree == 2 ? 3 : 6 - third_root) / radius};
  }

  double filter(double in, State& state) const noexcept {
    const double change = (in - state.single) * single_;
    const double high = in - state.single - change;
    state.single += 2 * change;
    return has_pair_ ? pair_.split(high, state.pair).high : high;
  }

 private:
  bool has_pair_ = false;
  double single_ = 0;
  TwoPoles pair_;
};

class SpeakerDecoder final : public AmbisonicDecoder {
 public:
  SpeakerDecoder(SpeakerDesign design, int order, AmbisonicFormat format, double sample_rate)
      : AmbisonicDecoder(order, design.matrix.rows),
        design_(std::move(design)),
        rate_(sample_rate) {
    for (int index = 0; index < design_.matrix.columns; ++index) {
      const auto [acn, gain] = meaning_of(index, format);
      Channel channel{index, degree_of(index), {}, {}, {}};
      for (int speaker = 0; speaker < design_.matrix.rows; ++speaker) {
        channel.feeds.push_back(design_.matrix(speaker, acn) / gain);
      }
      if (std::ranges::any_of(channel.feeds, [](double feed) { return feed != 0; })) {
        channels_.push_back(std::move(channel));
      }
    }
    sums_.resize(design_.matrix.rows);
    aim({}, 0);
  }

  void set(const DecoderControls& controls, int glide_frames) noexcept override {
    aim(controls, glide_frames);
  }

  void process(std::span<const float* const> in, std::span<float* const> out,
               int frames) noexcept override {
    for (int i = 0; i < frames; ++i) {
      if (stale_frames_ > 0) tune();
      std::ranges::fill(sums_, 0);
      bool is_silent = true;
      for (Channel& channel : channels_) {
        const double sample = std::isfinite(in[channel.index][i]) ? in[channel.index][i] : 0;
        is_silent = is_silent && sample == 0;
        const double shaped = design_.has_bands ? shape(sample, channel) : sample;
        for (std::size_t j = 0; j < sums_.size(); ++j) sums_[j] += shaped * channel.feeds[j];
      }
      for (std::size_t j = 0; j < sums_.size(); ++j) out[j][i] = static_cast<float>(sums_[j]);
      is_at_rest_ = is_silent && (is_at_rest_ || settle());
    }
  }

  bool is_idle() const noexcept override { return is_at_rest_ && stale_frames_ == 0; }

 private:
  struct Channel {
    int index;
    int degree;
    std::vector<double> feeds;
    NearField::State near;
    TwoPoles::State bands;
  };

  void aim(const DecoderControls& controls, int frames) noexcept {
    const double cycles = std::clamp(controls.crossover_hertz / rate_, 1e-5, 0.49);
    crossover_step_.move(std::tan(std::numbers::pi * cycles), frames);
    near_step_.move(speed_of_sound / (2 * rate_ * std::max(controls.distance_metres, 0.1)), frames);
    near_share_.move(controls.compensates_near_field ? 1 : 0, frames);
    const auto gains = high_gains(design_, controls.balance);
    for (int degree = 0; degree <= max_order; ++degree) highs_[degree].move(gains[degree], frames);
    stale_frames_ = frames + 1;
  }

  /// Takes one step of every glide.
  void tune() noexcept {
    --stale_frames_;
    crossover_ = {crossover_step_.next(), 2};
    share_ = near_share_.next();
    const double step = near_step_.next();
    for (int degree = 0; degree <= max_order; ++degree) {
      near_[degree] = {degree, step};
      high_[degree] = highs_[degree].next();
    }
  }

  double shape(double sample, Channel& channel) const noexcept {
    sample += share_ * (near_[channel.degree].filter(sample, channel.near) - sample);
    const auto [low, high] = crossover_.split(sample, channel.bands);
    // The bands are 180 degrees apart at every frequency, so the high one is inverted.
    return low - high_[channel.degree] * high;
  }

  /// Ends the filters' tails if all of them are inaudible.
  bool settle() noexcept {
    for (const Channel& channel : channels_) {
      for (const double value : {channel.near.single, channel.near.pair[0], channel.near.pair[1],
                                 channel.bands[0], channel.bands[1]}) {
        if (std::abs(value) > 1e-10) return false;
      }
    }
    for (Channel& channel : channels_) {
      channel.near = {};
      channel.bands = {};
    }
    return true;
  }

  SpeakerDesign design_;
  double rate_;
  std::vector<Channel> channels_;
  std::vector<double> sums_;
  bool is_at_rest_ = true;

  Glide crossover_step_;
  Glide near_step_;
  Glide near_share_;
  std::array<Glide, max_order + 1> highs_;
  int stale_frames_ = 0;

  TwoPoles crossover_;
  std::array<NearField, max_order + 1> near_;
  double share_ = 0;
  std::array<double, max_order + 1> high_{};
};

}  // namespace

std::unique_ptr<AmbisonicDecoder> make_speaker_decoder(SpeakerDesign design, int order,
                                                       AmbisonicFormat format, double sample_rate) {
  return std::make_unique<SpeakerDecoder>(std::move(design), order, format, sample_rate);
}

}  // namespace orchard::dsp
