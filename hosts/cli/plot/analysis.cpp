#include "cli/plot/analysis.hpp"

#include <kiss_fftr.h>

#include <bit>
#include <cmath>
#include <numbers>

namespace orchard::cli {
namespace {

constexpr double lowest_hertz = 20;
constexpr double min_window_seconds = 0.06;
constexpr int zero_padding_factor = 2;  // interpolates between bins, for low frequencies
constexpr float max_sample = 1e6;       // keeps the sums of squares finite

}  // namespace

void Extent::merge(const Extent& other) {
  low = std::min(low, other.low);
  high = std::max(high, other.high);
  squares += other.squares;
  count += other.count;
}

void Spectrum::merge(const Spectrum& other) {
  for (int row = 0; row < plot_rows; ++row) power[row] += other.power[row];
  count += other.count;
}

struct Analysis::Transform {
  Transform(int frames, double sample_rate)
      : window(frames), samples(frames * zero_padding_factor), bins(samples.size() / 2 + 1) {
    std::size_t bytes = 0;
    kiss_fftr_alloc(frames * zero_padding_factor, 0, nullptr, &bytes);
    memory.resize(bytes / sizeof(std::max_align_t) + 1);
    plan = kiss_fftr_alloc(frames * zero_padding_factor, 0, memory.data(), &bytes);
    // Blackman's window, scaled so that a sine's bin holds its amplitude.
    for (int i = 0; i < frames; ++i) {
      const double angle = 2 * std::numbers::pi * i / frames;
      window[i] = static_cast<float>((0.42 - 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle)) /
                                     (0.21 * frames));
    }
    for (int row = 0; row <= plot_rows; ++row) {
      const double share = static_cast<double>(plot_rows - row) / plot_rows;
      edges[row] =
          0.5 * frames * zero_padding_factor * std::pow(2 * lowest_hertz / sample_rate, share);
    }
  }

  std::vector<float> window;
  std::vector<float> samples;
  std::vector<kiss_fft_cpx> bins;
  std::vector<float> power;
  std::array<double, plot_rows + 1> edges{};  // of the rows, in bins
  std::vector<std::max_align_t> memory;
  kiss_fftr_cfg plan = nullptr;
};

Analysis::Analysis(int channels, double sample_rate)
    : sample_rate_(sample_rate),
      window_frames_(
          static_cast<int>(std::bit_ceil(static_cast<unsigned>(sample_rate * min_window_seconds)))),
      recent_(channels, window_frames_),
      transform_(std::make_unique<Transform>(window_frames_, sample_rate)),
      lanes_(std::min(channels, max_lanes), TimeCells<Extent>(1, 8 * plot_columns)),
      spectra_(std::max(window_frames_ / 32, 1), 2 * plot_columns) {}

Analysis::~Analysis() = default;

double Analysis::row_of(double hertz) const {
  return plot_rows * std::log(hertz / lowest_hertz) / std::log(sample_rate_ / 2 / lowest_hertz);
}

void Analysis::add(std::span<const float* const> channels, int first, int last) {
  for (int frame = first; frame < last; ++frame) {
    for (int lane = 0; lane < lanes(); ++lane) {
      Extent extent;
      for (int channel = first_channel(lane); channel < first_channel(lane + 1); ++channel) {
        const float given = channels[channel][frame];
        const float sample = std::isnan(given) ? 0 : std::clamp(given, -max_sample, max_sample);
        recent_[channel][written_ % window_frames_] = sample;
        extent.merge({sample, sample, sample * sample, 1});
        peak_ = std::max(peak_, std::abs(sample));
      }
      lanes_[lane].add(frames_, extent);
    }
    ++frames_;
    advance();
  }
}

void Analysis::finish() {
  while (next_centre_ < frames_) {
    for (float* channel : recent_.channels()) channel[written_ % window_frames_] = 0;
    advance();
  }
}

void Analysis::advance() {
  if (++written_ < next_centre_ + window_frames_ / 2) return;
  spectra_.add(next_centre_, transform_recent());
  // The windows always overlap, so that a click shows however long the sound is.
  next_centre_ += std::min<Frame>(spectra_.cell_frames(), window_frames_ / 4);
}

Spectrum Analysis::transform_recent() const {
  auto& [window, samples, bins, power, edges, memory, plan] = *transform_;
  power.assign(bins.size(), 0);
  const Frame oldest = written_ % window_frames_;
  for (const float* channel : recent_.view()) {
    std::rotate_copy(channel, channel + oldest, channel + window_frames_, samples.begin());
    for (int i = 0; i < window_frames_; ++i) samples[i] *= window[i];
    kiss_fftr(plan, samples.data(), bins.data());
    for (std::size_t i = 0; i < bins.size(); ++i) {
      power[i] += bins[i].r * bins[i].r + bins[i].i * bins[i].i;
    }
  }
  Spectrum spectrum{.count = static_cast<double>(channels())};
  for (int row = 0; row < plot_rows; ++row) {
    // The level at the row's middle, or that of a stronger bin within it.
    const double middle = (edges[row] + edges[row + 1]) / 2;
    const auto below = static_cast<std::size_t>(middle);
    float level =
        std::lerp(power[below], power[below + 1], static_cast<float>(middle - std::floor(middle)));
    const auto last = static_cast<std::size_t>(edges[row + 1]);
    for (auto bin = static_cast<std::size_t>(edges[row]) + 1; bin <= last; ++bin) {
      level = std::max(level, power[bin]);
    }
    spectrum.power[row] = level;
  }
  return spectrum;
}

}  // namespace orchard::cli
