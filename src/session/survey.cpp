#include "session/survey.hpp"

#include "core/strings.hpp"
#include "engine/built_node.hpp"
#include "patch/patch_file.hpp"

namespace orchard::session {
namespace {

// The ids of removed ports stay empty, so a search goes well past the last one that it has found.
constexpr PortId longest_gap = 1 << 18;

class Surveyor {
 public:
  Surveyor(Engine& engine, const Registry& registry) : engine_(engine), registry_(registry) {
    // Engine::info leaves out the ports of inner nodes.
    for (PortId id = 0, last = 0; id < last + longest_gap; ++id) {
      auto port = engine.describe(id);
      if (!port) continue;
      last = id;
      const std::string address = port->name;
      sockets_.emplace(address, Surveyed::Socket{std::move(*port), id});
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): only as deep as the engine has gone
  void add_patch(const Patch& patch, const std::string& inside) {
    // An inner patch's edges have a second port, which faces outward.
    show(found[path_in(inside, "input")], "out", path_in(inside, "input.out"));
    show(found[path_in(inside, "output")], "in", path_in(inside, "output.in"));
    for (const auto& spec : patch.nodes()) {
      const std::string path = path_in(inside, spec->name);
      Surveyed& node = found[path];
      const auto reading = engine_.read_node(path);
      if (reading) node.fault = reading->fault;
      node.values = spec->set;
      const std::string type(trim(spec->type));
      const auto listed =
          registry_.device(type) == nullptr ? registry_.library_file(type) : std::nullopt;
      if (listed) node.file = std::filesystem::absolute(*listed);
      if (!spec->file.empty()) node.file = file_of(*spec, patch);
      if (!node.fault && engine_.read_node(path + ".input")) {
        add_inner(node, path);
      } else {
        add_ports(node, path + ".");
      }
    }
  }

  /// The map, the cues and the nodes that cues add are not among the patch's nodes.
  void add_the_rest() {
    for (const auto& [address, socket] : sockets_) {
      const std::string name(Address(address).node);
      if (!found.contains(name)) add_ports(found[name], name + ".");
    }
  }

  Survey found;

 private:
  // NOLINTNEXTLINE(misc-no-recursion)
  void add_inner(Surveyed& node, const std::string& path) {
    show(node, "in", path + ".input.in");
    show(node, "out", path + ".output.out");
    auto file = read_patch_file(node.file);
    if (!file) {
      node.fault = file.error();
      return;
    }
    node.inner = std::move(file->patch);
    add_patch(*node.inner, path);
    for (const auto& [name, target] : node.inner->exposed) {
      const Address address(target);
      const auto* socket = found[path_in(path, address.node)].find(address.port);
      if (socket != nullptr) node.sockets.emplace_back(*socket).port.name = name;
    }
  }

  void add_ports(Surveyed& node, const std::string& prefix) {
    for (auto at = sockets_.lower_bound(prefix);
         at != sockets_.end() && at->first.starts_with(prefix); ++at) {
      node.sockets.emplace_back(at->second).port.name.erase(0, prefix.size());
    }
    std::ranges::sort(node.sockets, {}, &Surveyed::Socket::id);
  }

  void show(Surveyed& node, const char* name, const std::string& address) {
    const auto socket = sockets_.find(address);
    if (socket != sockets_.end()) node.sockets.emplace_back(socket->second).port.name = name;
  }

  Engine& engine_;
  const Registry& registry_;
  std::map<std::string, Surveyed::Socket> sockets_;
};

}  // namespace

const Surveyed::Socket* Surveyed::find(std::string_view port) const {
  const auto found =
      std::ranges::find_if(sockets, [&](const Socket& socket) { return socket.port.name == port; });
  return found != sockets.end() ? &*found : nullptr;
}

Survey survey(Engine& engine, const Patch& patch, const Registry& registry) {
  Surveyor surveyor(engine, registry);
  surveyor.add_patch(patch, "");
  surveyor.add_the_rest();
  return std::move(surveyor.found);
}

std::string path_in(const std::string& inside, std::string_view node) {
  return (inside.empty() ? "" : inside + ".") + std::string(node);
}

}  // namespace orchard::session
