#pragma once

#include <vector>

#include "orchard/engine.hpp"

namespace orchard {

/// The ports that get MIDI from a device or a file. If the patch exposes a port as `midi`, they are
/// that one and `map.midi`. Otherwise they are the `midi` input of every node. [control]
std::vector<PortId> midi_inputs(const Engine& engine);

/// The `stop` trigger of every node that has one. [control]
std::vector<PortId> stop_inputs(const Engine& engine);

}  // namespace orchard
