#include "engine/event_node_binder.hpp"

#include <algorithm>

#include "patch/performing.hpp"

namespace orchard {

EventNodeBinder::EventNodeBinder(const UnboundNode& unbound, double rate, const Clocks& clocks,
                                 Assembled& assembled, std::vector<BindingFault>& faults)
    : sample_rate(rate),
      assembly(assembled.assembly),
      built(*assembly.nodes.at(unbound.prefix + unbound.name).built),
      vertex(*built.vertices.front()),
      where("the node '" + unbound.name + "'"),
      unbound_(unbound),
      clocks_(clocks),
      links_(assembled.topology.links),
      faults_(faults) {}

std::vector<const void*> EventNodeBinder::wired_to(std::string_view port) const {
  std::vector<const void*> vertices;
  for (const auto& [from, to, is_for_messages] : links_) {
    if (is_for_messages) continue;
    if (to.vertex == &vertex && to.about().name == port) vertices.push_back(from.vertex);
    if (from.vertex == &vertex && from.about().name == port) vertices.push_back(to.vertex);
  }
  return vertices;
}

void EventNodeBinder::follow_nearest_clock() {
  graph::Vertex* nearest = nullptr;
  for (const auto& [prefix, clock] : clocks_) {
    if (unbound_.prefix.starts_with(prefix)) nearest = clocks_.lower_bound(prefix)->second;
  }
  if (nearest == nullptr) return;
  links_.push_back({{nearest, nearest->find("clock", PortType::array)},
                    {&vertex, vertex.find("clock", PortType::array)}});
}

void EventNodeBinder::refuse(const std::string& written, Error error) {
  error.cause.insert(0, "in " + where + ", ");
  faults_.push_back({unbound_.file, written, std::move(error)});
}

graph::Endpoint EventNodeBinder::find(const std::string& address) {
  const auto refused = [&](Error error) {
    refuse(address, std::move(error));
    return graph::Endpoint();
  };
  const Patch& patch = unbound_.file->patch;
  const std::string_view full = patch.target(address);
  const std::string node(Address(full).node);
  if (Address(full).port.empty()) {
    return refused(
        {"there is no port '" + address + "'", {}, 0, suggest(address, patch.exposed_names())});
  }
  if (!assembly.nodes.contains(unbound_.prefix + node)) {
    const auto known = patch.check_node(full);
    return known || is_added_by_cue(node) ? graph::Endpoint() : refused(known.error());
  }
  const auto end = assembly.find(unbound_.prefix, full);
  if (!end) return refused(end.error());
  if (end->vertex == &vertex) return refused({"'" + address + "' is one of its own ports"});
  if (end->vertex != nullptr && !end->about().is_input())
    return refused({"'" + address + "' is an output"});
  return *end;
}

bool EventNodeBinder::is_added_by_cue(const std::string& node) const {
  const auto found = assembly.nodes.find(unbound_.prefix + "cues");
  if (found == assembly.nodes.end()) return false;
  const BuiltNode& list = *found->second.built;
  if (list.key.type != &types::cue_list() || list.fault) return false;
  const auto adds_it = [&](const Action& action) {
    const auto* add = std::get_if<action::Add>(&action);
    return add != nullptr && add->node.name == node;
  };
  return std::ranges::any_of(
      *std::static_pointer_cast<const std::vector<Cue>>(list.content),
      [&](const Cue& cue) { return std::ranges::any_of(cue.actions, adds_it); });
}

nodes::Destination EventNodeBinder::link(const graph::Endpoint& end) {
  if (end.vertex == nullptr) return {};
  if (linked_.insert(message_port(end)).second)
    links_.push_back({{&vertex}, {end.vertex, end.port}, true});
  return {message_port(end), end.about().type};
}

std::shared_ptr<const Node> EventNodeBinder::node_of(const graph::Endpoint& end) const {
  return {assembly.nodes.at(end.vertex->name).built, end.vertex->node.get()};
}

std::vector<BindingFault> bind_event_nodes(const std::vector<UnboundNode>& unbound,
                                           double sample_rate, Assembled& assembled) {
  EventNodeBinder::Clocks clocks;
  for (const UnboundNode& one : unbound) {
    const BuiltNode& built = *assembled.assembly.nodes.at(one.prefix + one.name).built;
    if (built.key.type->leads_clock) clocks.emplace(one.prefix, built.vertices.front().get());
  }
  std::vector<BindingFault> faults;
  for (const UnboundNode& one : unbound) {
    EventNodeBinder binder(one, sample_rate, clocks, assembled, faults);
    const auto bind = binder.built.key.type->bind;
    if (bind == nullptr) continue;
    auto* node = binder.built.ability<nodes::EventNode>();
    if (one.is_new) {
      node->revise(bind(binder), 0);
    } else {
      assembled.revisions.emplace_back(node, bind(binder));
    }
  }
  return faults;
}

}  // namespace orchard
