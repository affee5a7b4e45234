#include "patch/command.hpp"

#include <algorithm>
#include <set>

#include "core/errors.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

Result<void> configure(Patch& patch, const action::Configure& change) {
  const auto update = [&](Json& options) {
    for (const auto& [key, value] : change.options.members()) {
      if (value.is_null()) {
        options.erase(key);
      } else {
        options.set(key, change.merges ? merge_patch(options[key], value) : value);
      }
    }
  };
  if (change.node.empty()) {
    update(patch.options);
    return {};
  }
  const NodeSpec* old = patch.find(change.node);
  if (old == nullptr) return fail("there is no node '" + change.node + "'");
  NodeSpec node = *old;
  update(node.options);
  patch.replace(std::move(node));
  return {};
}

/// What a run of commands has touched so far.
class Footprint {
 public:
  /// Whether the action can join the run, because it does not undo or replace what the run has
  /// touched.
  [[nodiscard]] bool allows(const Action& action) const {
    using namespace action;
    if (const auto* it = std::get_if<Remove>(&action)) return is_untouched(it->node);
    if (const auto* it = std::get_if<Configure>(&action))
      return !it->node.empty() && is_untouched(it->node);
    if (const auto* it = std::get_if<Connect>(&action)) return !wires_.contains(it->connection);
    if (const auto* it = std::get_if<Disconnect>(&action)) return !wires_.contains(it->connection);
    if (const auto* it = std::get_if<Expose>(&action))
      return !has_short_address_ && !exposed_.contains(it->name);
    return is_a<Add, Set, Send>(action);
  }

  void add(const Action& action) {
    using namespace action;
    if (const auto* it = std::get_if<Add>(&action)) nodes_.insert(it->node.name);
    if (const auto* it = std::get_if<Configure>(&action)) nodes_.insert(it->node);
    if (const auto* it = std::get_if<Disconnect>(&action)) wires_.insert(it->connection);
    if (const std::string* port = destination_of(action)) add_address(*port);
    if (const auto* it = std::get_if<Expose>(&action)) {
      exposed_.insert(it->name);
      if (!it->port.empty()) add_address(it->port);
    }
    if (const auto* it = std::get_if<Connect>(&action)) {
      wires_.insert(it->connection);
      add_address(it->connection.from);
      add_address(it->connection.to);
    }
  }

 private:
  [[nodiscard]] bool is_untouched(std::string_view node) const {
    return !has_short_address_ && !nodes_.contains(node);
  }

  void add_address(std::string_view address) {
    nodes_.insert(Address(address).node);
    has_short_address_ = has_short_address_ || Address(address).port.empty();
  }

  std::set<std::string_view> nodes_;
  std::set<std::string_view> exposed_;
  std::set<Connection> wires_;
  bool has_short_address_ = false;  // an address with no dot could lead to any node
};

}  // namespace

std::size_t count_mergeable(std::span<const Command> commands) {
  if (commands.size() <= 1) return commands.size();
  Footprint footprint;
  std::size_t count = 0;
  const auto is_allowed = [&](const Action& action) { return footprint.allows(action); };
  for (; count < commands.size() && std::ranges::all_of(commands[count].actions, is_allowed);
       ++count) {
    for (const Action& action : commands[count].actions) footprint.add(action);
  }
  return std::max<std::size_t>(count, 1);
}

const std::string* destination_of(const Action& action) {
  if (const auto* set = std::get_if<action::Set>(&action)) return &set->port;
  if (const auto* send = std::get_if<action::Send>(&action)) return &send->port;
  return nullptr;
}

bool changes_structure(const Action& action) {
  using namespace action;
  return is_a<Add, Remove, Connect, Disconnect, Expose, SetChannels, Configure, Learn>(action);
}

Result<void> edit(Patch& patch, const Action& action) {
  using namespace action;
  if (const auto* it = std::get_if<Add>(&action)) return patch.add(it->node);
  if (const auto* it = std::get_if<Connect>(&action)) return patch.connect(it->connection);
  if (const auto* it = std::get_if<Disconnect>(&action)) return patch.disconnect(it->connection);
  if (const auto* it = std::get_if<Expose>(&action)) return patch.expose(it->name, it->port);
  if (const auto* it = std::get_if<Configure>(&action)) return configure(patch, *it);
  if (const auto* it = std::get_if<Learn>(&action)) return learn(patch, *it);
  if (const auto* it = std::get_if<Set>(&action)) return patch.set(it->port, it->value);
  if (const auto* it = std::get_if<Remove>(&action)) {
    if (patch.find(it->node) != nullptr) unmap(patch, it->node);
    return patch.remove(it->node);
  }
  if (const auto* it = std::get_if<SetChannels>(&action)) {
    patch.inputs = it->inputs.value_or(patch.inputs);
    patch.outputs = it->outputs.value_or(patch.outputs);
  }
  return {};
}

}  // namespace orchard
