#include "session/opcode_excerpt.hpp"

#include <set>

namespace orchard::session {

std::optional<Patch> opcodes_changed_by(const Command& command, Patch patch,
                                        const Registry& registry) {
  std::vector<std::string_view> wanted;
  for (const Action& action : command.actions) {
    // A command that fails here needs no trial: the engine will refuse it, and say why.
    if (!edit(patch, action)) return {};
    if (const auto* it = std::get_if<action::Add>(&action)) wanted.push_back(it->node.name);
    if (const auto* it = std::get_if<action::Configure>(&action)) wanted.push_back(it->node);
    if (const auto* it = std::get_if<action::Connect>(&action))
      wanted.push_back(Address(it->connection.to).node);
  }
  std::multimap<std::string_view, std::string_view> feeders;
  for (const auto& [from, to] : patch.connections())
    feeders.emplace(Address(to).node, Address(from).node);

  std::set<std::string_view> kept;
  while (!wanted.empty()) {
    const NodeSpec* node = patch.find(wanted.back());
    wanted.pop_back();
    if (node == nullptr || !registry.type(node->type).runs_opcode ||
        !kept.insert(node->name).second)
      continue;
    for (auto [at, end] = feeders.equal_range(node->name); at != end; ++at)
      wanted.push_back(at->second);
  }
  if (kept.empty()) return {};

  Patch excerpt;
  excerpt.period_frames = patch.period_frames;
  excerpt.fast = patch.fast;
  for (const std::string_view name : kept) {
    NodeSpec node = *patch.find(name);
    node.autoplay.reset();
    node.options.erase("start");
    (void)excerpt.add(std::move(node));
  }
  for (const Connection& wire : patch.connections()) {
    if (kept.contains(Address(wire.from).node) && kept.contains(Address(wire.to).node))
      (void)excerpt.connect(wire);
  }
  return excerpt;
}

}  // namespace orchard::session
