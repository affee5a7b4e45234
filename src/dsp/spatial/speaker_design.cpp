#include "dsp/spatial/speaker_design.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace orchard::dsp {
namespace {

/// The decoding matrix for one choice of harmonics.
Inverse match_modes(std::span<const Bearing> speakers, int order, bool is_horizontal,
                    double max_condition) {
  // The harmonics are scaled to equal power, so that the condition number judges only the array.
  std::vector<std::pair<int, double>> used;
  const Harmonics ahead = harmonics({});
  for (int acn = 0; acn < channels_of_order(order); ++acn) {
    const int degree = degree_of(acn);
    const int last = channels_of_order(degree) - 1;
    if (!is_horizontal) {
      used.emplace_back(acn, std::sqrt(2 * degree + 1));
    } else if (acn == degree * degree || acn == last) {
      used.emplace_back(acn, degree == 0 ? 1 : std::numbers::sqrt2 / ahead[last]);
    }
  }
  Matrix encoding(static_cast<int>(speakers.size()), static_cast<int>(used.size()));
  for (int speaker = 0; speaker < encoding.rows; ++speaker) {
    const Harmonics gains = harmonics(speakers[speaker]);
    for (int i = 0; i < encoding.columns; ++i) {
      encoding(speaker, i) = gains[used[i].first] * used[i].second;
    }
  }
  const Inverse inverse = pseudo_inverse(encoding, max_condition);
  Matrix decoding(encoding.rows, channels_of_order(order));
  for (int speaker = 0; speaker < encoding.rows; ++speaker) {
    for (int i = 0; i < encoding.columns; ++i) {
      decoding(speaker, used[i].first) = inverse.matrix(i, speaker) * used[i].second;
    }
  }
  return {std::move(decoding), inverse.is_whole};
}

}  // namespace

SpeakerDesign design_speakers(std::span<const Bearing> speakers, int order, double max_condition) {
  const bool is_horizontal = !match_modes(speakers, 1, false, max_condition).is_whole;
  for (;; --order) {
    Inverse found = match_modes(speakers, order, is_horizontal, max_condition);
    if (found.is_whole || order == 1) return {std::move(found.matrix), order, is_horizontal};
  }
}

SpeakerDesign design_stereo() {
  Matrix matrix(2, 4);
  matrix.values = {0.5, 0.5, 0, 0, 0.5, -0.5, 0, 0};
  return {std::move(matrix), 1, true, false};
}

std::array<double, max_order + 1> high_gains(const SpeakerDesign& design,
                                             Balance balance) noexcept {
  // On a sphere: the Legendre polynomials, at the largest root of the next one.
  const double x =
      std::sqrt(std::array{0., 1. / 3, 0.6, (15 + 2 * std::sqrt(30.)) / 35}[design.order]);
  const std::array legendre{1., x, (3 * x * x - 1) / 2, x * (5 * x * x - 3) / 2};
  std::array<double, max_order + 1> gains{};
  double energy = 0;
  int channels = 0;
  for (int degree = 0; degree <= design.order; ++degree) {
    const double on_ring = std::cos(degree * std::numbers::pi / (2 * design.order + 2));
    const int count = design.is_horizontal && degree > 0 ? 2 : 2 * degree + 1;
    gains[degree] = design.is_horizontal ? on_ring : legendre[degree];
    energy += count * gains[degree] * gains[degree];
    channels += count;
  }
  if (balance == Balance::amplitude) return gains;
  const int wanted = balance == Balance::energy ? design.matrix.rows : channels;
  for (double& gain : gains) gain *= std::sqrt(wanted / energy);
  return gains;
}

}  // namespace orchard::dsp
