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
  std::string name;  ///< the exported file's name, without its extension
  std::string id;    ///< the identifier that the file declares, if any
  std::string title;
  std::string maker;
  std::string copyright;

  int inputs = 0;
  int outputs = 0;
  int latency_frames = 0;
  std::optional<double> tail_seconds;  ///< nothing if it may ring for ever
  std::vector<Parameter> parameters;   ///< with the meters last

  // These name the engine's ports by address.
  std::vector<std::string> midi_inputs;
  std::vector<std::string> midi_outputs;
  std::vector<std::string> restarts;     ///< triggered when the host asks for a reset
  std::map<std::string, int> transport;  ///< each port's index in `csound::transport_channels`
  Values values;                         ///< set before anything runs

  // These paths are relative to the bundle's folder.
  std::string entry;
  std::vector<std::string> libraries;
  bool allow_system = false;
  bool fast = false;

  [[nodiscard]] bool is_instrument() const { return inputs == 0 && !midi_inputs.empty(); }

  // Each format's identifier depends only on `name` and `id`. All are [control].
  [[nodiscard]] std::uint32_t ladspa_id() const;
  [[nodiscard]] std::string lv2_uri() const;
  [[nodiscard]] std::string clap_id() const;
  [[nodiscard]] std::array<std::uint8_t, 16> vst3_id() const;
};

}  // namespace orchard::plugin
