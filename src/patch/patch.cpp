#include "patch/patch.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

bool is_edge(std::string_view name) { return name == "input" || name == "output"; }

Result<void> check_name(const std::string& name, const std::string& of) {
  if (name.size() > max_name_bytes)
    return fail("the name of " + of + " has " + std::to_string(max_name_bytes) + " bytes at most");
  if (name.empty() || contains(name, ".")) {
    return fail("'" + name + "' cannot name " + of + ": a name is not empty and has no dot");
  }
  return {};
}

const Value* value_in(const NodeSpec* node, const std::string& port) {
  if (node == nullptr) return nullptr;
  const auto found = node->set.find(port);
  return found != node->set.end() ? &found->second : nullptr;
}

bool is_same(const Value* one, const Value* other) {
  return one == nullptr || other == nullptr ? one == other : *one == *other;
}

}  // namespace

Address::Address(std::string_view text) : node(text.substr(0, text.find('.'))) {
  port = text.substr(std::min(node.size() + 1, text.size()));
}

template <typename T>
T& Patch::own(std::shared_ptr<T>& shared) {
  if (shared.use_count() > 1) shared = std::make_shared<T>(*shared);
  return *shared;
}

Patch::Nodes::const_iterator Patch::place(std::string_view name) const {
  return std::ranges::lower_bound(nodes(), name, {},
                                  [](const auto& node) { return std::string_view(node->name); });
}

const NodeSpec* Patch::find(std::string_view name) const {
  const auto found = place(name);
  return found != nodes().end() && (*found)->name == name ? found->get() : nullptr;
}

Result<void> Patch::check_node(std::string_view address) const {
  const std::string_view name = Address(address).node;
  if (is_edge(name) || find(name) != nullptr) return {};
  if (is_one_of(name, {"map", "cues"}) && options.contains(name)) return {};
  std::vector<std::string> names{"input", "output"};
  for (const auto& node : nodes()) names.push_back(node->name);
  return fail("there is no node '" + std::string(name) + "'", {}, 0, suggest(name, names));
}

Result<void> Patch::add(NodeSpec node) {
  ORCHARD_TRY(check_name(node.name, "a node"));
  if (is_edge(node.name)) return fail("'" + node.name + "' is the name of the patch's own edge");
  if (find(node.name) != nullptr) return fail("there is a node '" + node.name + "' already");
  if (nodes().size() >= max_nodes)
    return fail("it comes to more than " + std::to_string(max_nodes) + " nodes");
  Nodes& all = own(nodes_);
  const auto at = place(node.name);
  all.insert(at, std::make_shared<const NodeSpec>(std::move(node)));
  return {};
}

Result<void> Patch::remove(std::string_view name) {
  if (is_edge(name)) return fail("the patch's own edges cannot be removed");
  ORCHARD_TRY(check_node(name));
  if (find(name) == nullptr) {
    return fail("'" + std::string(name) + "' is " +
                (contains(name, ".") ? "a port" : "a key of the patch") + ", not a node");
  }
  const auto is_its = [&](const std::string& address) { return Address(address).node == name; };
  std::erase_if(own(connections_),
                [&](const Connection& c) { return is_its(c.from) || is_its(c.to); });
  std::erase_if(exposed, [&](const auto& entry) { return is_its(entry.second); });
  Nodes& all = own(nodes_);
  all.erase(place(name));
  return {};
}

void Patch::replace(NodeSpec node) {
  const auto index = place(node.name) - nodes().begin();
  own(nodes_)[index] = std::make_shared<const NodeSpec>(std::move(node));
}

Result<void> Patch::connect(Connection connection) {
  for (std::string* address : {&connection.from, &connection.to}) {
    *address = std::string(target(*address));
    ORCHARD_TRY(check_node(*address));
  }
  if (std::ranges::binary_search(connections(), connection)) {
    return fail("'" + connection.from + "' is connected to '" + connection.to + "' already");
  }
  auto& all = own(connections_);
  const auto at = std::ranges::lower_bound(all, connection);
  all.insert(at, std::move(connection));
  return {};
}

Result<void> Patch::disconnect(const Connection& connection) {
  const Connection meant{std::string(target(connection.from)), std::string(target(connection.to))};
  ORCHARD_TRY(check_node(meant.from));
  ORCHARD_TRY(check_node(meant.to));
  if (!std::ranges::binary_search(connections(), meant)) {
    return fail("'" + connection.from + "' is not connected to '" + connection.to + "'");
  }
  auto& all = own(connections_);
  all.erase(std::ranges::lower_bound(all, meant));
  return {};
}

Result<void> Patch::set(std::string_view address, Value value) {
  const Address at(target(address));
  ORCHARD_TRY(check_node(at.node));
  if (is_edge(at.node) || at.port.empty())
    return fail("'" + std::string(address) + "' takes no value");
  // The map and the cues keep no values.
  if (find(at.node) == nullptr) return {};
  NodeSpec node = *find(at.node);
  node.set[std::string(at.port)] = std::move(value);
  replace(std::move(node));
  return {};
}

Result<void> Patch::expose(const std::string& name, const std::string& address) {
  if (address.empty()) {
    return exposed.erase(name) > 0 ? Result<void>() : fail("no port is exposed as '" + name + "'");
  }
  ORCHARD_TRY(check_name(name, "an exposed port"));
  if (name == "in" || name == "out")
    return fail("'" + name + "' is the name of the patch's own audio");
  ORCHARD_TRY(check_node(address));
  if (is_edge(Address(address).node))
    return fail("the patch's edges are shown without being exposed");
  exposed[name] = address;
  return {};
}

std::vector<std::string> Patch::exposed_names() const {
  std::vector<std::string> names;
  names.reserve(exposed.size());
  for (const auto& [name, address] : exposed) names.push_back(name);
  return names;
}

std::string_view Patch::target(std::string_view address) const {
  const auto found = exposed.find(address);
  return found != exposed.end() ? found->second : address;
}

void Patch::share_with(const Patch& other) {
  for (auto& node : own(nodes_)) {
    const auto found = other.place(node->name);
    if (found != other.nodes().end() && **found == *node) node = *found;
  }
  if (nodes() == other.nodes()) nodes_ = other.nodes_;
  if (connections() == other.connections()) connections_ = other.connections_;
}

Patch keep_live_values(Patch loaded, const Patch& original, const Patch& current) {
  for (const auto& live : current.nodes()) {
    const NodeSpec* before = original.find(live->name);
    const NodeSpec* now = loaded.find(live->name);
    if (now == nullptr || now->type != live->type || before == live.get()) continue;
    NodeSpec kept = *now;
    for (const auto& [port, value] : live->set) {
      if (is_same(value_in(before, port), value_in(now, port))) kept.set[port] = value;
    }
    loaded.replace(std::move(kept));
  }
  return loaded;
}

}  // namespace orchard
