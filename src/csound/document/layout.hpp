#pragma once

#include <string>
#include <vector>

#include "csound/backend/instance.hpp"
#include "orchard/event.hpp"

namespace orchard::csound {

/// The ports that every csd node has. Those of the document's channels follow.
enum FixedPort : PortId {
  in_port,
  out_port,
  play_port,
  stop_port,
  finished_port,
  midi_port,
  midi_out_port,
  score_port,
  fixed_ports
};

/// How a document looks from outside. Every performance of it has the same.
struct Layout {
  Format format;
  std::vector<Port> ports;

  // By port id.
  std::vector<std::string> channel_names;  ///< empty for the fixed ports
  std::vector<bool> read_in_header;

  // Ports of channels, by what the node does with them each period.
  std::vector<PortId> audio_inputs;
  std::vector<PortId> audio_outputs;
  std::vector<PortId> control_outputs;
  std::vector<PortId> text_outputs;

  bool reads_input = false;

  /// The score's length, or infinity if it has no end or one too far off to be meant.
  double score_seconds = 0;
};

/// A channel's port has the channel's name, with `chn-` before it if a fixed port has that name.
std::string port_name(const std::string& channel_name);

/// Works out the layout from an instance that has started with `values`, which go by channel name.
/// [control]
Layout lay_out(Instance& instance, const OrchestraFacts& facts, const Values& values);

}  // namespace orchard::csound
