#pragma once

#include <memory>

#include "dsp/spatial/speaker_design.hpp"

namespace orchard::dsp {

/// Makes a decoder that applies near-field filters, a phase-matched crossover, and then the
/// design's matrix. `order` is that of the input, and is at least the design's. [control]
std::unique_ptr<AmbisonicDecoder> make_speaker_decoder(SpeakerDesign design, int order,
                                                       AmbisonicFormat format, double sample_rate);

}  // namespace orchard::dsp
