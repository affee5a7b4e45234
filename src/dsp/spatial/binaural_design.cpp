#include "dsp/spatial/binaural_design.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>

#include "dsp/glide.hpp"

namespace orchard::dsp {
namespace {

constexpr double turn = 2 * std::numbers::pi;
constexpr double filter_seconds = 0.006;
constexpr double head_radius_metres = 0.0875;

/// The most that is kept of the sound's travel time to the head. The nearer ear needs half of it.
constexpr double lead_seconds = 0.001;

/// A direction and the measurement used for it. The direction is the measurement's own, unless the
/// set has a gap there.
struct Point {
  Bearing from;
  const Head::Measurement* measured;
};

/// Chooses points that cover the sphere evenly, mirrored left and right, so that no region of the
/// set outweighs another.
std::vector<Point> cover(const Head& head) {
  constexpr int pairs = 200;
  const double near = std::cos(turn * 10 / 360);
  std::vector<Point> points;
  for (int i = 0; i < pairs; ++i) {
    const double elevation = std::asin((2. * i + 1) / pairs - 1) * 360 / turn;
    const double azimuth = 180 * std::fmod((i + 0.5) * std::numbers::phi, 1.);
    for (const Bearing& to : {bearing(azimuth, elevation), bearing(-azimuth, elevation)}) {
      const auto closeness = [&](const Head::Measurement& one) {
        return one.from.front * to.front + one.from.left * to.left + one.from.up * to.up;
      };
      const auto& nearest = *std::ranges::max_element(head.measurements, {}, closeness);
      points.push_back({closeness(nearest) > near ? nearest.from : to, &nearest});
    }
  }
  return points;
}

/// The median time of the responses' peaks.
double arrival_seconds(const std::vector<Point>& points, double sample_rate) {
  std::vector<double> times;
  for (const Point& point : points) {
    for (const int ear : {0, 1}) {
      const auto& response = point.measured->ears[ear];
      const auto peak = std::ranges::max_element(response, {}, [](float x) { return x * x; });
      times.push_back(static_cast<double>(peak - response.begin()) +
                      point.measured->delay_frames[ear]);
    }
  }
  std::ranges::sort(times);
  return times[times.size() / 2] / sample_rate;
}

/// A DFT matrix, from responses to spectra. It gives the real and imaginary part of each bin, and
/// the bins are `spacing` cycles a frame apart.
Matrix analysis(int frames, int bins, double spacing) {
  Matrix matrix(frames, 2 * bins);
  for (int i = 0; i < frames; ++i) {
    for (int bin = 0; bin < bins; ++bin) {
      matrix(i, 2 * bin) = std::cos(turn * bin * spacing * i);
      matrix(i, 2 * bin + 1) = -std::sin(turn * bin * spacing * i);
    }
  }
  return matrix;
}

/// Each point's spectrum, one to a row. The bins are those of the engine's sample rate, so this
/// resamples as well.
Matrix spectra(const std::vector<Point>& points, int ear, double head_rate, double start_seconds,
               int bins, double bin_hertz) {
  const auto length = static_cast<int>(points[0].measured->ears[ear].size());
  const int window = std::min(length, to_frames(1 / bin_hertz, head_rate));
  Matrix responses(static_cast<int>(points.size()), window);
  std::vector<double> delays;
  for (int row = 0; row < responses.rows; ++row) {
    const Head::Measurement& measured = *points[row].measured;
    const double start = start_seconds * head_rate - measured.delay_frames[ear];
    const int first = static_cast<int>(std::clamp<double>(start, 0, length));
    std::copy_n(measured.ears[ear].begin() + first, std::min(window, length - first),
                &responses(row, 0));
    delays.push_back((first - start) / head_rate);
  }
  Matrix result = product(responses, analysis(window, bins, bin_hertz / head_rate));
  for (int row = 0; row < result.rows; ++row) {
    for (int bin = 0; bin < bins; ++bin) {
      const auto value = std::complex(result(row, 2 * bin), result(row, 2 * bin + 1)) *
                         std::polar(1., -turn * bin * bin_hertz * delays[row]);
      result(row, 2 * bin) = value.real();
      result(row, 2 * bin + 1) = value.imag();
    }
  }
  return result;
}

/// The mean change in the responses' phase from the bin before `bin` to `bin`.
double phase_step(const Matrix& spectra, int bin) {
  std::complex<double> sum;
  for (int row = 0; row < spectra.rows; ++row) {
    sum += std::complex(spectra(row, 2 * bin), spectra(row, 2 * bin + 1)) *
           std::complex(spectra(row, 2 * bin - 2), -spectra(row, 2 * bin - 1));
  }
  return std::arg(sum);
}

/// Fits the spectrum of each channel's filter. From `free_bin` on only magnitudes are matched: each
/// point takes the phase that the fit gave it in the bin before, advanced by the head's own mean
/// phase step to keep the filters causal.
Matrix fit(const Matrix& wanted, const Matrix& encoding, int free_bin) {
  const Matrix inverse = pseudo_inverse(encoding, 100).matrix;
  Matrix fitted(encoding.columns, wanted.columns);
  Matrix given(wanted.rows, 2);
  for (int bin = 0; bin < wanted.columns / 2; ++bin) {
    Matrix target(wanted.rows, 2);
    const double step = bin >= free_bin ? phase_step(wanted, bin) : 0;
    for (int row = 0; row < wanted.rows; ++row) {
      std::complex value(wanted(row, 2 * bin), wanted(row, 2 * bin + 1));
      if (bin >= free_bin) {
        value = std::polar(std::abs(value), step + std::atan2(given(row, 1), given(row, 0)));
      }
      target(row, 0) = value.real();
      target(row, 1) = value.imag();
    }
    const Matrix solved = product(inverse, target);
    given = product(encoding, solved);
    for (int row = 0; row < solved.rows; ++row) {
      for (const int part : {0, 1}) fitted(row, 2 * bin + part) = solved(row, part);
    }
  }
  return fitted;
}

/// An inverse DFT matrix, from spectra to the first half of their responses, faded out over the
/// last quarter.
Matrix synthesis(int bins, int taps) {
  Matrix matrix(2 * bins, taps);
  for (int i = 0; i < taps; ++i) {
    const double fade = std::pow(std::sin(turn * std::min(1 - 1. * i / taps, 0.25)), 2);
    for (int bin = 0; bin < bins; ++bin) {
      const double weight = fade / (bin == 0 ? 2 * taps : taps);
      matrix(2 * bin, i) = weight * std::cos(turn * bin * i / (2 * taps));
      matrix(2 * bin + 1, i) = -weight * std::sin(turn * bin * i / (2 * taps));
    }
  }
  return matrix;
}

/// Turns spectra into filters. Truncation disturbs the bins that carry the interaural time
/// differences, so each pass restores some of what the bins below `exact_bins` lost.
Matrix to_filters(const Matrix& spectra, int taps, int exact_bins) {
  Matrix filters = product(spectra, synthesis(spectra.columns / 2, taps));
  const Matrix to_bins = analysis(taps, exact_bins, 0.5 / taps);
  const Matrix to_taps = synthesis(exact_bins, taps);
  for (int pass = 0; pass < 16; ++pass) {
    Matrix lost = product(filters, to_bins);
    for (int row = 0; row < lost.rows; ++row) {
      for (int i = 0; i < lost.columns; ++i) lost(row, i) = spectra(row, i) - lost(row, i);
    }
    std::ranges::transform(filters.values, product(lost, to_taps).values, filters.values.begin(),
                           std::plus());
  }
  return filters;
}

}  // namespace

std::array<Matrix, 2> design_binaural(const Head& head, int order, double sample_rate) {
  const std::vector<Point> points = cover(head);
  Matrix encoding(static_cast<int>(points.size()), channels_of_order(order));
  for (int row = 0; row < encoding.rows; ++row) {
    std::copy_n(harmonics(points[row].from).begin(), encoding.columns, &encoding(row, 0));
  }
  const int taps = std::max(to_frames(filter_seconds, sample_rate), 1);
  const double bin_hertz = sample_rate / (2 * taps);
  const int bins = std::clamp(static_cast<int>(head.sample_rate / 2 / bin_hertz), 1, taps);
  const double arrival = arrival_seconds(points, head.sample_rate);
  const double lead = std::min(arrival, lead_seconds);
  const double limit_hertz = order * speed_of_sound / (turn * head_radius_metres);
  const int free_bin = std::min(static_cast<int>(limit_hertz / bin_hertz) + 1, bins);
  const auto filters = [&](int ear) {
    const Matrix wanted = spectra(points, ear, head.sample_rate, arrival - lead, bins, bin_hertz);
    return to_filters(fit(wanted, encoding, free_bin), taps, std::max(free_bin * 3 / 4, 1));
  };
  return {filters(0), filters(1)};
}

}  // namespace orchard::dsp
