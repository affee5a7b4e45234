#pragma once

#include <memory>

#include "dsp/spatial/ambisonic_decoder.hpp"
#include "dsp/spatial/head.hpp"

namespace orchard::dsp {

/// Filters each channel straight to each ear, in the time domain. [control]
std::unique_ptr<AmbisonicDecoder> make_binaural_decoder(const Head& head, int order,
                                                        AmbisonicFormat format, double sample_rate);

}  // namespace orchard::dsp
