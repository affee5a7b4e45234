#include "csound/document/layout.hpp"

#include <limits>

#include "core/ports.hpp"

namespace orchard::csound {
namespace {

// Documents that are meant to play for ever have scores that last a day, a week or 25,000 years.
constexpr double endless_seconds = 24 * 3600;

std::vector<Port> fixed_port_list(const Format& format) {
  return {{"in", PortType::audio, Direction::input, format.inputs},
          {"out", PortType::audio, Direction::output, format.outputs},
          {"play", PortType::trigger, Direction::input},
          {"stop", PortType::trigger, Direction::input},
          {"finished", PortType::trigger, Direction::output},
          {"midi", PortType::midi, Direction::input},
          {"midi-out", PortType::midi, Direction::output},
          {"score", PortType::score, Direction::input}};
}

/// The code's own channels in its order, then those whose names the header computed.
std::vector<Channel> merge(std::vector<Channel> channels, const std::vector<Channel>& existing) {
  for (const Channel& actual : existing) {
    const auto known = std::ranges::find(channels, actual.name, &Channel::name);
    if (known == channels.end()) {
      channels.push_back(actual);
    } else if (known->type != actual.type) {
      channels.erase(known);
    } else if (actual.control) {
      known->control = actual.control;
      known->range = actual.range;
      known->curve = actual.curve;
      known->default_value = actual.default_value;
    } else if (actual.range && !known->control) {
      known->range = actual.range;
      known->default_value = actual.default_value;
      // Csound calls every exported channel linear.
      if (!known->is_exported) known->curve = actual.curve;
    }
  }
  return channels;
}

Direction direction_of(const Channel& channel) {
  const int used = (channel.is_read ? 1 : 0) | (channel.is_written ? 2 : 0);
  const int mode = channel.declared_mode != 0 ? channel.declared_mode : used;
  if (mode == 1) return Direction::input;
  if (mode == 2) return Direction::output;
  if (channel.type != PortType::audio) return Direction::both;
  // Audio that goes both ways is a bus inside the document, and writing to it would break it.
  return used == 1 ? Direction::input : Direction::output;
}

}  // namespace

std::string port_name(const std::string& channel_name) {
  const auto fixed = fixed_port_list({});
  const bool is_taken = std::ranges::find(fixed, channel_name, &Port::name) != fixed.end();
  return is_taken ? "chn-" + channel_name : channel_name;
}

Layout lay_out(Instance& instance, const OrchestraFacts& facts, const Values& values) {
  Layout layout;
  layout.format = instance.format();
  layout.ports = fixed_port_list(layout.format);
  layout.channel_names.resize(fixed_ports);
  layout.read_in_header.resize(fixed_ports);
  layout.score_seconds = instance.score_seconds() < endless_seconds
                             ? instance.score_seconds()
                             : std::numeric_limits<double>::infinity();

  for (const Channel& channel : merge(facts.channels, instance.channels())) {
    const auto id = static_cast<PortId>(layout.ports.size());
    Port port = channel.control.value_or(Port());
    port.name = port_name(channel.name);
    port.type = channel.type;
    port.direction = direction_of(channel);
    if (port.type == PortType::audio) {
      port.channels = 1;
      (port.is_input() ? layout.audio_inputs : layout.audio_outputs).push_back(id);
    } else if (port.is_output()) {
      (port.type == PortType::text ? layout.text_outputs : layout.control_outputs).push_back(id);
    }
    if (port.type == PortType::control) {
      port.range = channel.range;
      port.curve = channel.curve;
      // The header may have set a value of its own, which is then the real default.
      const double* now = instance.channel(channel.name, port.type);
      const bool is_own = now != nullptr && std::isfinite(*now) && !values.contains(channel.name);
      port.default_value = is_own && port.is_input() ? *now : channel.default_value;
    }
    layout.ports.push_back(std::move(port));
    layout.channel_names.push_back(channel.name);
    layout.read_in_header.push_back(channel.is_read_in_header || facts.header_reads_computed_names);
  }
  layout.reads_input = facts.reads_input || !layout.audio_inputs.empty();
  // With no notes of its own and no input, a document can only be waiting for MIDI.
  layout.ports[midi_port].is_hidden =
      !facts.reads_midi && !instance.expects_midi() && (layout.reads_input || instance.has_notes());
  layout.ports[midi_out_port].is_hidden = !facts.writes_midi;
  return layout;
}

}  // namespace orchard::csound
