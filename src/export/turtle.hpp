#pragma once

#include <string>

#include "plugin/runtime/description.hpp"

// The two Turtle files of an LV2 bundle. The ports are in this order: audio inputs, audio outputs,
// parameters, latency, and then any event ports. All is [control].
namespace orchard::plugin {

inline constexpr const char* lv2_binary_name = "plugin.so";
inline constexpr const char* lv2_data_name = "plugin.ttl";

std::string lv2_manifest(const Description& description);
std::string lv2_data(const Description& description);

inline bool has_lv2_event_input(const Description& description) {
  return !description.midi_inputs.empty() || !description.transport.empty();
}

}  // namespace orchard::plugin
