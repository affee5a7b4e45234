#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "dsp/ambisonic_decoder.hpp"
#include "dsp/harmonics.hpp"
#include "orchard/node.hpp"

// The decoder's options and controls, for every device that has an Ambisonic bus.
namespace orchard::nodes {

using MadeDecoder = Result<std::unique_ptr<dsp::AmbisonicDecoder>>;

/// [control]
Result<int> order_option(DeviceSetup& setup);

/// [control]
Result<dsp::AmbisonicFormat> format_option(DeviceSetup& setup);

/// From `layout`, `speakers`, `angle`, `order`, `format` and, if binaural, "file". [control]
MadeDecoder decoder_from(DeviceSetup& setup);

/// The same for a node's own AmbiX bus: it asks for neither `format` nor "file". An empty `sofa`
/// means the default head. [control]
MadeDecoder bus_decoder_from(DeviceSetup& setup, const std::filesystem::path& sofa = {});

/// Appends crossover, balance, near-field and distance. [control]
std::vector<Port> with_decoder_controls(std::vector<Port> ports);

/// Reads the last four controls, which `with_decoder_controls` made. [audio]
dsp::DecoderControls decoder_controls(std::span<const double> controls) noexcept;

}  // namespace orchard::nodes
