#include "session/opcode_excerpt.hpp"

#include <set>

#include "core/strings.hpp"

namespace orchard::session {

using Op = Action::Op;

std::optional<Patch> opcodes_changed_by(const Command& command, Patch patch) {
  std::vector<std::string_view> wanted;
  for (const Action& action : command.actions) {
    // The engine will refuse it, and say why.
    if (!edit(patch, action)) return {};
    if (action.op == Op::add || action.op == Op::configure) wanted.push_back(action.node.name);
    if (action.op == Op::connect) wanted.push_back(Address(action.connection.to).node);
  }
  std::multimap<std::string_view, std::string_view> feeders;
  for (const auto& [from, to] : patch.connections())
    feeders.emplace(Address(to).node, Address(from).node);

  std::set<std::string_view> kept;
  while (!wanted.empty()) {
    const NodeSpec* node = patch.find(wanted.back());
    wanted.pop_back();
    if (node == nullptr || trim(node->type) != "opcode" || !kept.insert(node->name).second)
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
    node.extras.erase("start");
    (void)excerpt.add(std::move(node));
  }
  for (const Connection& wire : patch.connections()) {
    if (kept.contains(Address(wire.from).node) && kept.contains(Address(wire.to).node))
      (void)excerpt.connect(wire);
  }
  return excerpt;
}

}  // namespace orchard::session
