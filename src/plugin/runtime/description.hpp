#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "orchard/settings.hpp"
#include "plugin/runtime/parameter.hpp"

namespace orchard::plugin {

/// All that a host may ask of a plugin before it runs, so that a scan needs no Csound. [any]
struct Description {
  std::string name;  ///< the input's stem
  std::string id;    ///< what the input declares, if anything
  std::string title;
  std::string maker;
  std::string copyright;

  int inputs = 0;
  int outputs = 0;
  int latency_frames = 0;
  std::optional<double> tail_seconds;  ///< nothing if it may ring for ever
  std::vector<Parameter> parameters;   ///< with the meters last

  // Ports, by address.
  std::vector<std::string> midi_inputs;
  std::vector<std::string> midi_outputs;
  std::vector<std::string> restarts;     ///< triggered when the host asks for a reset
  std::map<std::string, int> transport;  ///< each with its place in transport_channels
  Values values;                         ///< set before anything runs

  // Paths among the plugin's own files.
  std::string entry;
  std::vector<std::string> libraries;
  bool allow_system = false;
  bool fast = false;

  [[nodiscard]] bool is_instrument() const { return inputs == 0 && !midi_inputs.empty(); }

  // Identifiers follow from `name` and `id` alone. All are [control].
  [[nodiscard]] std::uint32_t ladspa_id() const;
  [[nodiscard]] std::string lv2_uri() const;
  [[nodiscard]] std::string clap_id() const;
  [[nodiscard]] std::array<std::uint8_t, 16> vst3_id() const;
};

}  // namespace orchard::plugin
