#pragma once

#include <span>

#include "dsp/spatial/ambisonic_decoder.hpp"
#include "dsp/spatial/harmonics.hpp"
#include "dsp/spatial/matrix.hpp"

namespace orchard::dsp {

/// How to feed one array of speakers.
struct SpeakerDesign {
  Matrix matrix;  ///< the low band's: a row for each speaker, a column for each AmbiX channel
  int order = 1;  ///< the highest order that the design uses
  bool is_horizontal = true;
  bool has_bands = true;  ///< if false, only the matrix is applied, with no filters
};

/// Matches the sound field at the highest order, up to `order`, at which the speakers' harmonics
/// have a condition number below `max_condition`. It uses height if they can carry it. [control]
SpeakerDesign design_speakers(std::span<const Bearing> speakers, int order, double max_condition);

/// Two cardioids, facing left and right. [control]
SpeakerDesign design_stereo();

/// The high band's gain for each degree: the max-rE weights, which give the longest energy vector.
/// [any]
std::array<double, max_order + 1> high_gains(const SpeakerDesign& design, Balance balance) noexcept;

}  // namespace orchard::dsp
