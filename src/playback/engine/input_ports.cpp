#include "playback/engine/input_ports.hpp"

namespace orchard {

std::vector<PortId> midi_inputs(const Engine& engine) {
  std::vector<PortId> ids;
  for (const Port& port : engine.info().ports) {
    if (port.type != PortType::midi || !port.is_input()) continue;
    if (port.name == "midi") {
      ids = {*engine.find_port(port.name)};
      const auto map = engine.find_port("map.midi");
      if (map && *map != ids.front()) ids.push_back(*map);
      break;
    }
    if (port.name.ends_with(".midi")) ids.push_back(*engine.find_port(port.name));
  }
  return ids;
}

std::vector<PortId> stop_inputs(const Engine& engine) {
  std::vector<PortId> ids;
  for (const Port& port : engine.info().ports) {
    if (port.type == PortType::trigger && port.is_input() && port.name.ends_with(".stop"))
      ids.push_back(*engine.find_port(port.name));
  }
  return ids;
}

}  // namespace orchard
