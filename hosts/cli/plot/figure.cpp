#include "cli/plot/figure.hpp"

#include <fmt/core.h>

#include <cmath>

namespace orchard::cli {
namespace {

// In pixels.
constexpr int left = 56;
constexpr int right = left + plot_columns;
constexpr int figure_width = right + 64;
constexpr int top = 30;
constexpr int bottom_margin = 30;
constexpr int panel_gap = 24;
constexpr int lane_gap = 3;
constexpr int tick = 4;
constexpr int label_gap = tick + 5;

constexpr int range_decibels = 100;

/// The least of 1, 2 or 5 times a power of ten that is no less than `value`.
double round_up(double value) {
  const double decade = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= value * (1 - 1e-6)) return factor * decade;
  }
  return 10 * decade;
}

int nearest(double value) { return static_cast<int>(std::lround(value)); }

class Figure {
 public:
  explicit Figure(const Analysis& analysis)
      : analysis_(analysis),
        lane_half_height_(std::max(52 / analysis.lanes(), 10)),
        spectrogram_top_(lane_middle(analysis.lanes() - 1) + lane_half_height_ + 1 + panel_gap),
        bottom_(spectrogram_top_ + plot_rows),
        canvas_(figure_width, bottom_ + bottom_margin) {}

  Canvas draw() && {
    draw_caption();
    draw_waveform();
    draw_spectrogram();
    draw_frequency_axis();
    draw_time_axis();
    draw_legend();
    return std::move(canvas_);
  }

 private:
  [[nodiscard]] int lane_middle(int lane) const {
    return top + lane_half_height_ + lane * (2 * lane_half_height_ + 1 + lane_gap);
  }

  void mark_left(int y, std::string_view label) {
    canvas_.fill(left - tick, y, tick, 1, colour::foreground);
    canvas_.write(left - label_gap, y, Align::right, label);
  }

  void draw_caption() {
    std::string text =
        fmt::format("{:.0f} Hz    {} ch", analysis_.sample_rate(), analysis_.channels());
    if (analysis_.peak() > 0) {
      text += fmt::format("    max {:+.1f} dB", 20 * std::log10(analysis_.peak()));
    }
    canvas_.write(right - 1, top / 2, Align::right, text);
  }

  void draw_waveform() {
    const double scale = analysis_.peak() > 0 ? round_up(std::max(analysis_.peak(), 1e-3F)) : 1;
    mark_left(top, fmt::format("{:g}", scale));
    mark_left(top + 2 * lane_half_height_, fmt::format("{:g}", -scale));
    for (int lane = 0; lane < analysis_.lanes(); ++lane) {
      const int middle = lane_middle(lane);
      canvas_.fill(left, middle - lane_half_height_, plot_columns, 2 * lane_half_height_ + 1,
                   colour::panel);
      canvas_.fill(left, middle, plot_columns, 1, colour::grid);
      const int first = analysis_.first_channel(lane) + 1;
      const int last = analysis_.first_channel(lane + 1);
      canvas_.write(
          right + label_gap, middle, Align::left,
          first == last ? fmt::format("ch {}", first) : fmt::format("{}-{}", first, last));
      if (analysis_.frames() > 0) draw_lane(lane, scale);
    }
  }

  void draw_lane(int lane, double scale) {
    Extent before = analysis_.extent(lane, 0);
    for (int column = 0; column < plot_columns; ++column) {
      const auto bar = [&](double low, double high, Colour colour) {
        if (low > high) return;
        const int up = nearest(high / scale * lane_half_height_);
        canvas_.fill(left + column, lane_middle(lane) - up, 1,
                     up - nearest(low / scale * lane_half_height_) + 1, colour);
      };
      const Extent extent = analysis_.extent(lane, column);
      // Each bar extends to meet the previous one, which joins single samples into a line.
      const double low = std::min(extent.low, before.high);
      const double high = std::max(extent.high, before.low);
      const double rms = std::sqrt(extent.squares / extent.count);
      bar(low, high, colour::wave);
      if (low <= -rms / 2 && high >= rms / 2 && rms * lane_half_height_ >= scale) {
        bar(std::max(low, -rms), std::min(high, rms), colour::wave_core);
      }
      if (high > 1) bar(std::max(low, 1.0), high, colour::overload);
      if (low < -1) bar(low, std::min(high, -1.0), colour::overload);
      before = extent;
    }
  }

  void draw_spectrogram() {
    canvas_.fill(left, spectrogram_top_, plot_columns, plot_rows, colour::heat(0));
    for (int column = 0; column < plot_columns && analysis_.frames() > 0; ++column) {
      const Spectrum spectrum = analysis_.spectrum(column);
      for (int row = 0; row < plot_rows; ++row) {
        if (!(spectrum.power[row] > 0)) continue;
        const double decibels = 10 * std::log10(spectrum.power[row] / spectrum.count);
        canvas_.fill(left + column, bottom_ - 1 - row, 1, 1,
                     colour::heat(1 + decibels / range_decibels));
      }
    }
  }

  void draw_frequency_axis() {
    canvas_.write(left - label_gap, spectrogram_top_ - 10, Align::right, "Hz");
    for (int decade = 10; decade < analysis_.sample_rate(); decade *= 10) {
      for (int digit = 1; digit < 10; ++digit) {
        const int hertz = digit * decade;
        const double row = analysis_.row_of(hertz);
        if (row < 0 || row > plot_rows - 3) continue;
        const int y = bottom_ - 1 - static_cast<int>(row);
        if (digit == 1 || digit == 2 || digit == 5) {
          mark_left(y, hertz < 1000 ? std::to_string(hertz) : fmt::format("{}k", hertz / 1000));
        } else {
          canvas_.fill(left - tick / 2, y, tick / 2, 1, colour::grid);
        }
      }
    }
  }

  void draw_time_axis() {
    const double seconds = static_cast<double>(analysis_.frames()) / analysis_.sample_rate();
    const auto [unit, length] = seconds < 0.5      ? std::pair{"ms", seconds * 1000}
                                : seconds <= 600   ? std::pair{"s", seconds}
                                : seconds <= 36000 ? std::pair{"min", seconds / 60}
                                                   : std::pair{"h", seconds / 3600};
    const int y = bottom_ + label_gap + 5;
    canvas_.write(right + 22, y, Align::left, unit);
    if (analysis_.frames() == 0) return canvas_.write(left, y, Align::centre, "0");
    const double step = round_up(length / 12);
    for (int i = 0; i * step <= length * (1 + 1e-9); ++i) {
      const int x = std::min(left + nearest(i * step / length * plot_columns), right - 1);
      canvas_.fill(x, bottom_, 1, tick, colour::foreground);
      canvas_.fill(x, spectrogram_top_ - panel_gap, 1, tick, colour::grid);
      canvas_.write(x, y, Align::centre, fmt::format("{:g}", i * step));
    }
  }

  void draw_legend() {
    constexpr int x = right + label_gap;
    constexpr int bar_width = 10;
    for (int row = 0; row < plot_rows; ++row) {
      canvas_.fill(x, bottom_ - 1 - row, bar_width, 1, colour::heat(row / (plot_rows - 1.0)));
    }
    canvas_.write(x + bar_width + label_gap, spectrogram_top_ - 14, Align::left, "dB");
    for (int decibels = 0; decibels <= range_decibels; decibels += 20) {
      const int y = spectrogram_top_ + decibels * (plot_rows - 1) / range_decibels;
      canvas_.fill(x + bar_width, y, tick, 1, colour::foreground);
      canvas_.write(x + bar_width + label_gap, y, Align::left, std::to_string(-decibels));
    }
  }

  const Analysis& analysis_;
  int lane_half_height_;  // from a lane's middle to its edge
  int spectrogram_top_;
  int bottom_;
  Canvas canvas_;
};

}  // namespace

Canvas draw_figure(const Analysis& analysis) { return Figure(analysis).draw(); }

}  // namespace orchard::cli
