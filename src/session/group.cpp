#include "session/group.hpp"

#include <algorithm>

#include "core/errors.hpp"

namespace orchard::session {
namespace {

/// Gives outer names to the ports of grouped nodes that the outer patch still uses.
class GroupBoundary {
 public:
  GroupBoundary(Patch& inner, const std::string& name, const NodeList& listed,
                const std::string& inside)
      : inner_(inner), name_(name), listed_(listed), inside_(inside) {}

  /// Makes an inner address reachable from the outer patch, and returns its outer address. With
  /// `takes_edge`, the first audio port in each direction is wired to the inner patch's input or
  /// output. Any other port is exposed.
  Result<std::string> cross(const std::string& address, bool takes_edge) {
    const Address parts(address);
    const auto node = listed_.find(path_in(inside_, parts.node));
    if (node == listed_.end() || node->second.fault)
      return fail("'" + std::string(parts.node) + "' could not be made, so its ports are unknown");
    std::string_view port = parts.port;
    if (node->second.find(port) == nullptr) port = port.substr(0, port.rfind(':'));
    const auto* listed_port = node->second.find(port);
    if (listed_port == nullptr) return fail("there is no port '" + address + "'");
    const std::string whole = std::string(parts.node) + "." + std::string(port);
    if (!outer_names_.contains(whole)) ORCHARD_TRY(show(whole, listed_port->port, takes_edge));
    return name_ + "." + outer_names_[whole] + std::string(parts.port.substr(port.size()));
  }

 private:
  Result<void> show(const std::string& address, const Port& port, bool takes_edge) {
    int& channels = port.is_input() ? inner_.inputs : inner_.outputs;
    if (takes_edge && port.type == PortType::audio && channels == 0) {
      channels = port.channels;
      outer_names_[address] = port.is_input() ? "in" : "out";
      return inner_.connect(port.is_input() ? Connection{"input.out", address}
                                            : Connection{address, "output.in"});
    }
    std::string name = address;
    std::ranges::replace(name, '.', '-');
    while (inner_.exposed.contains(name)) name += "-2";
    outer_names_[address] = name;
    return inner_.expose(name, address);
  }

  Patch& inner_;
  const std::string& name_;
  const NodeList& listed_;
  const std::string& inside_;
  std::map<std::string, std::string> outer_names_;
};

}  // namespace

Result<Patch> group(Patch& outer, const std::vector<std::string>& names, const NodeSpec& node,
                    const NodeList& listed, const std::string& inside) {
  if (names.empty()) return fail("there is nothing to group");
  const Patch before = outer;
  Patch inner;
  inner.inputs = inner.outputs = 0;
  for (const std::string& name : names) {
    ORCHARD_TRY(outer.remove(name));
    ORCHARD_TRY(inner.add(*before.find(name)));
  }
  ORCHARD_TRY(outer.add(node));

  const auto is_in = [&](const std::string& address) {
    return inner.find(Address(address).node) != nullptr;
  };
  GroupBoundary boundary(inner, node.name, listed, inside);
  for (const auto& [from, to] : before.connections()) {
    if (is_in(from) && is_in(to)) ORCHARD_TRY(inner.connect({from, to}));
    if (is_in(from) == is_in(to)) continue;
    auto shown = boundary.cross(is_in(from) ? from : to, true);
    ORCHARD_TRY(shown);
    ORCHARD_TRY(outer.connect(is_in(from) ? Connection{*shown, to} : Connection{from, *shown}));
  }
  for (const auto& [name, address] : before.exposed) {
    if (!is_in(address)) continue;
    auto shown = boundary.cross(address, false);
    ORCHARD_TRY(shown);
    ORCHARD_TRY(outer.expose(name, *shown));
  }
  // A keyboard plays the ports called midi, and only one of them can keep that name.
  for (const std::string& name : names) {
    const auto found = listed.find(path_in(inside, name));
    const auto* midi = found != listed.end() ? found->second.find("midi") : nullptr;
    if (midi == nullptr || midi->port.type != PortType::midi) continue;
    const bool is_first = !inner.exposed.contains("midi");
    ORCHARD_TRY(inner.expose(is_first ? "midi" : name + "-midi", name + ".midi"));
  }
  return inner;
}

}  // namespace orchard::session
