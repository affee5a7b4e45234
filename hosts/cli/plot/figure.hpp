#pragma once

#include "cli/plot/analysis.hpp"
#include "cli/plot/canvas.hpp"

namespace orchard::cli {

/// Draws the waveform above the spectrogram, on one time axis.
Canvas draw_figure(const Analysis& analysis);

}  // namespace orchard::cli
