#pragma once

#include "dsp/spatial/head.hpp"
#include "dsp/spatial/matrix.hpp"

namespace orchard::dsp {

/// For each ear, a filter for each AmbiX channel, one to a row, at `sample_rate`. They are a
/// least-squares fit to the head's responses: in full at the low frequencies that the order can
/// carry, and in magnitude alone above them, which keeps the level differences. [control]
std::array<Matrix, 2> design_binaural(const Head& head, int order, double sample_rate);

}  // namespace orchard::dsp
