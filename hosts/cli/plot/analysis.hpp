#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/audio_buffer.hpp"
#include "core/pinned.hpp"
#include "orchard/event.hpp"

// What a plot shows, gathered as the sound goes by, in memory that does not grow with its length.
namespace orchard::cli {

constexpr int plot_columns = 720;
constexpr int plot_rows = 300;
constexpr int max_lanes = 8;

/// The samples of one lane of the waveform, over some time.
struct Extent {
  float low = std::numeric_limits<float>::max();
  float high = std::numeric_limits<float>::lowest();
  double squares = 0;
  double count = 0;

  void merge(const Extent& other);
};

/// The sum of `count` power spectra, lowest row first. A full-scale sine has a power of 1.
struct Spectrum {
  std::array<float, plot_rows> power{};
  double count = 0;

  void merge(const Spectrum& other);
};

/// Cells along a time axis of unknown length. When it is full, neighbours merge in pairs.
template <typename Cell>
class TimeCells {
 public:
  TimeCells(Frame cell_frames, Frame capacity) : cell_frames_(cell_frames), cells_(capacity) {}

  [[nodiscard]] Frame cell_frames() const { return cell_frames_; }

  void add(Frame frame, const Cell& cell) {
    while (frame >= cell_frames_ * std::ssize(cells_)) halve();
    cells_[frame / cell_frames_].merge(cell);
  }

  /// Merges the cells, at least one, that fall in a column of the plot of a sound of `frames`.
  [[nodiscard]] Cell column(int index, Frame frames) const {
    const Frame cells = std::min<Frame>((frames - 1) / cell_frames_ + 1, std::ssize(cells_));
    const Frame first = index * frames / plot_columns / cell_frames_;
    const Frame last = std::max(first + 1, (index + 1) * frames / plot_columns / cell_frames_);
    Cell sum;
    for (Frame i = first; i < (index + 1 == plot_columns ? cells : last); ++i) sum.merge(cells_[i]);
    return sum;
  }

 private:
  void halve() {
    for (std::size_t i = 1; i < cells_.size(); ++i)
      cells_[i / 2].merge(std::exchange(cells_[i], {}));
    cell_frames_ *= 2;
  }

  Frame cell_frames_;
  std::vector<Cell> cells_;
};

/// The waveform and the spectrogram of a sound, at the resolution of the plot.
class Analysis : Pinned {
 public:
  Analysis(int channels, double sample_rate);
  ~Analysis();

  /// Appends frames `first` up to `last` of one buffer for each channel.
  void add(std::span<const float* const> channels, int first, int last);
  /// Takes the spectra whose windows reach past the end. Nothing may be added after it.
  void finish();

  [[nodiscard]] Frame frames() const { return frames_; }
  [[nodiscard]] double sample_rate() const { return sample_rate_; }
  [[nodiscard]] int channels() const { return recent_.channel_count(); }
  [[nodiscard]] float peak() const { return peak_; }

  /// Where there are more channels than lanes, neighbours share one.
  [[nodiscard]] int lanes() const { return static_cast<int>(lanes_.size()); }
  [[nodiscard]] int first_channel(int lane) const { return lane * channels() / lanes(); }
  [[nodiscard]] Extent extent(int lane, int column) const {
    return lanes_[lane].column(column, frames_);
  }

  /// The mean of the channels' powers, so that channels in opposite phase do not cancel.
  [[nodiscard]] Spectrum spectrum(int column) const { return spectra_.column(column, frames_); }
  /// Rows are evenly spaced in pitch, from 20 Hz at 0 to half the sample rate at `plot_rows`.
  [[nodiscard]] double row_of(double hertz) const;

 private:
  struct Transform;

  void advance();
  [[nodiscard]] Spectrum transform_recent() const;

  double sample_rate_;
  int window_frames_;
  AudioBuffer recent_;  // a ring of one window
  std::unique_ptr<Transform> transform_;
  std::vector<TimeCells<Extent>> lanes_;
  TimeCells<Spectrum> spectra_;
  Frame frames_ = 0;
  Frame written_ = 0;  // frames written to the ring, with the padding that `finish` adds
  Frame next_centre_ = 0;
  float peak_ = 0;
};

}  // namespace orchard::cli
