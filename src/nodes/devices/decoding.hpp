#pragma once

#include <memory>

#include "dsp/spatial/ambisonic_decoder.hpp"
#include "dsp/spatial/harmonics.hpp"
#include "orchard/node.hpp"

// The options of the Ambisonic devices.
namespace orchard::nodes {

using MadeDecoder = Result<std::unique_ptr<dsp::AmbisonicDecoder>>;

/// [control]
Result<int> order_option(DeviceSetup& setup);

/// [control]
Result<dsp::AmbisonicFormat> format_option(DeviceSetup& setup);

/// Makes a decoder from the options `layout`, `speakers`, `angle`, `order`, `format` and, if it is
/// binaural, "file". [control]
MadeDecoder decoder_from(DeviceSetup& setup);

}  // namespace orchard::nodes
