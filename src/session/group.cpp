#include "session/group.hpp"

#include <algorithm>

#include "core/errors.hpp"

namespace orchard::session {
namespace {

class Border {
 public:
  Border(Patch& inner, const std::string& name, const Survey& survey, const std::string& inside)
      : inner_(inner), name_(name), survey_(survey), inside_(inside) {}

  /// How the outside reaches an address. The first audio port each way is wired to an edge.
  Result<std::string> cross(const std::string& address, bool takes_edge) {
    const Address parts(address);
    const auto node = survey_.find(path_in(inside_, parts.node));
    if (node == survey_.end() || node->second.fault)
      return fail("'" + std::string(parts.node) + "' could not be made, so its ports are unknown");
    std::string_view port = parts.port;
    if (node->second.find(port) == nullptr) port = port.substr(0, port.rfind(':'));
    const auto* socket = node->second.find(port);
    if (socket == nullptr) return fail("there is no port '" + address + "'");
    const std::string whole = std::string(parts.node) + "." + std::string(port);
    if (!shown_.contains(whole)) ORCHARD_TRY(show(whole, socket->port, takes_edge));
    return name_ + "." + shown_[whole] + std::string(parts.port.substr(port.size()));
  }

 private:
  Result<void> show(const std::string& address, const Port& port, bool takes_edge) {
    int& channels = port.is_input() ? inner_.inputs : inner_.outputs;
    if (takes_edge && port.type == PortType::audio && channels == 0) {
      channels = port.channels;
      shown_[address] = port.is_input() ? "in" : "out";
      return inner_.connect(port.is_input() ? Connection{"input.out", address}
                                            : Connection{address, "output.in"});
    }
    std::string name = address;
    std::ranges::replace(name, '.', '-');
    while (inner_.exposed.contains(name)) name += "-2";
    shown_[address] = name;
    return inner_.expose(name, address);
  }

  Patch& inner_;
  const std::string& name_;
  const Survey& survey_;
  const std::string& inside_;
  std::map<std::string, std::string> shown_;
};

}  // namespace

Result<Patch> group(Patch& outer, const std::vector<std::string>& names, const NodeSpec& node,
                    const Survey& survey, const std::string& inside) {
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
  Border border(inner, node.name, survey, inside);
  for (const auto& [from, to] : before.connections()) {
    if (is_in(from) && is_in(to)) ORCHARD_TRY(inner.connect({from, to}));
    if (is_in(from) == is_in(to)) continue;
    auto shown = border.cross(is_in(from) ? from : to, true);
    ORCHARD_TRY(shown);
    ORCHARD_TRY(outer.connect(is_in(from) ? Connection{*shown, to} : Connection{from, *shown}));
  }
  for (const auto& [name, address] : before.exposed) {
    if (!is_in(address)) continue;
    auto shown = border.cross(address, false);
    ORCHARD_TRY(shown);
    ORCHARD_TRY(outer.expose(name, *shown));
  }
  // A keyboard plays the ports called midi, and only one of them can keep that name.
  for (const std::string& name : names) {
    const auto found = survey.find(path_in(inside, name));
    const auto* midi = found != survey.end() ? found->second.find("midi") : nullptr;
    if (midi == nullptr || midi->port.type != PortType::midi) continue;
    const bool is_first = !inner.exposed.contains("midi");
    ORCHARD_TRY(inner.expose(is_first ? "midi" : name + "-midi", name + ".midi"));
  }
  return inner;
}

}  // namespace orchard::session
