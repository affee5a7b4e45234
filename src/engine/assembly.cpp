#include "engine/assembly.hpp"

#include <charconv>
#include <limits>

#include "core/errors.hpp"

namespace orchard {
namespace {

using graph::Endpoint;

std::optional<Endpoint> find_port(const Assembly::Entry& entry, std::string_view name) {
  if (const auto outer = entry.outer_ports.find(name); outer != entry.outer_ports.end())
    return outer->second;
  for (const auto& vertex : entry.built->vertices) {
    const auto port = std::ranges::find(vertex->ports, name, &Port::name);
    if (port != vertex->ports.end())
      return Endpoint{vertex.get(), static_cast<PortId>(port - vertex->ports.begin())};
  }
  return {};
}

Result<Endpoint> with_channel(Endpoint end, std::string_view digits, std::string_view address) {
  if (end.vertex == nullptr) return end;
  int channel = -1;
  const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), channel);
  const int count = end.about().type == PortType::audio ? end.channels() : 0;
  if (read.ptr != digits.data() + digits.size() || channel < 0 || channel >= count) {
    return fail("there is no channel '" + std::string(address) + "': the port has " +
                std::to_string(count) + ", counted from 0");
  }
  end.channel = std::max(end.channel, 0) + channel;
  return end;
}

}  // namespace

std::vector<std::pair<std::string, Endpoint>> Assembly::Entry::ports() const {
  std::vector<std::pair<std::string, Endpoint>> all(outer_ports.begin(), outer_ports.end());
  for (const auto& vertex : built->vertices) {
    for (PortId port = 0; port < std::ssize(vertex->ports); ++port)
      all.emplace_back(vertex->ports[port].name, Endpoint{vertex.get(), port});
  }
  return all;
}

Result<Endpoint> Assembly::find(const std::string& prefix, std::string_view address) const {
  const Address at(address);
  const auto entry = nodes.find(prefix + std::string(at.node));
  if (entry == nodes.end()) return fail("there is no node '" + std::string(at.node) + "'");
  if (entry->second.built->fault) return Endpoint();
  if (const auto end = find_port(entry->second, at.port)) return *end;

  // A channel's own name may hold a colon, so that was tried first.
  const std::size_t colon = at.port.rfind(':');
  if (colon != std::string_view::npos) {
    if (const auto end = find_port(entry->second, at.port.substr(0, colon))) {
      return with_channel(*end, at.port.substr(colon + 1), address);
    }
  }
  std::vector<std::string> names;
  for (const auto& [name, end] : entry->second.ports())
    names.push_back(std::string(at.node) + "." + name);
  return fail("there is no port '" + std::string(address) + "'", {}, 0, suggest(address, names));
}

Port Assembly::describe(const Endpoint& end, std::string name) const {
  Port port = end.about();
  const Values& values = nodes.at(end.vertex->name).values;
  if (const auto own = values.find(port.name);
      own != values.end() && port.type == PortType::control) {
    if (const auto event = event_for(port, 0, own->second))
      port.default_value = constrain(port, event->value);
  }
  port.name = std::move(name);
  if (end.channel >= 0) port.channels = 1;
  return port;
}

std::optional<double> Assembly::seconds_left() const {
  constexpr double endless = std::numeric_limits<double>::infinity();
  if (players.empty() || has_trigger_loop) return endless;
  double longest = 0;
  bool is_known = true;
  for (const Player& player : players) {
    const double seconds = player.vertex->node->seconds_left().value_or(0);
    if (seconds == endless && !player.is_stop_wired) return endless;
    const bool may_start =
        player.is_play_wired || (seconds == 0 && player.vertex->has_pending_trigger);
    is_known = is_known && std::isfinite(seconds) && !may_start;
    longest = std::max(longest, seconds);
  }
  return is_known ? std::optional(longest) : std::nullopt;
}

bool Assembly::is_playing() const {
  return players.empty() || has_trigger_loop ||
         std::ranges::any_of(players, [](const Player& player) {
           // The order of the tests matters: the audio thread clears `has_pending_trigger` only
           // after the trigger has started the node.
           return player.vertex->has_pending_trigger || player.vertex->node->seconds_left() != 0;
         });
}

}  // namespace orchard
