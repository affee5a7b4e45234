#include "remote/osc_addresses.hpp"

#include <algorithm>

#include "engine/internals.hpp"
#include "patch/performing.hpp"

namespace orchard {

double OscAddresses::Binding::position(double number) const {
  return std::clamp((number - entry.from.min) / (entry.from.max - entry.from.min), 0.0, 1.0);
}

double OscAddresses::Binding::number_for(double value) const {
  const double share = scaling.is_exponential
                           ? std::log(value / scaling.min) / std::log(scaling.max / scaling.min)
                           : (value - scaling.min) / (scaling.max - scaling.min);
  const double place = share > 0 ? std::pow(std::min(share, 1.0), scaling.skew) : 0;
  return entry.from.min + place * (entry.from.max - entry.from.min);
}

void OscAddresses::refresh(const Engine& engine) {
  ports.clear();
  for (Port& port : engine.info().ports) {
    const auto id = engine.find_port(port.name);
    std::string address = "/" + port.name;
    if (const auto dot = address.find('.'); dot != std::string::npos) address[dot] = '/';
    if (id) ports.emplace(std::move(address), Target{*id, std::move(port)});
  }

  bindings.clear();
  is_learning = false;
  // A map that does not parse is skipped, since the engine has reported it already.
  const auto map = parse_map(current_patch(engine).options["map"]);
  if (!map) return;
  for (const nodes::MapEntry& entry : *map) {
    is_learning = is_learning || entry.source.kind == nodes::Source::Kind::learn;
    const auto id = engine.find_port(entry.port);
    if (entry.source.kind != nodes::Source::Kind::osc || !id) continue;
    const Port port = *engine.describe(*id);
    bindings.push_back({entry, {*id, port}, entry.scaling(port)});
  }
}

}  // namespace orchard
