#pragma once

#include <string>

#include "plugin/runtime/description.hpp"

// An LV2 bundle's two descriptions. Its ports are the audio inputs, the audio outputs, the
// parameters, the latency, and then those of events that it has. Both are [control].
namespace orchard::plugin {

inline constexpr const char* lv2_binary_name = "plugin.so";
inline constexpr const char* lv2_data_name = "plugin.ttl";

std::string lv2_manifest(const Description& description);
std::string lv2_data(const Description& description);

inline bool has_lv2_event_input(const Description& description) {
  return !description.midi_inputs.empty() || !description.transport.empty();
}

}  // namespace orchard::plugin
