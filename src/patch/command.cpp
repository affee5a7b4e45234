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

/// What each action does to a patch. Every action is listed, so a new one does not compile until it
/// is too.
struct PatchEdit {
  Result<void> operator()(const action::Add& it) const { return patch.add(it.node); }
  Result<void> operator()(const action::Connect& it) const { return patch.connect(it.connection); }
  Result<void> operator()(const action::Disconnect& it) const {
    return patch.disconnect(it.connection);
  }
  Result<void> operator()(const action::Expose& it) const { return patch.expose(it.name, it.port); }
  Result<void> operator()(const action::Configure& it) const { return configure(patch, it); }
  Result<void> operator()(const action::Learn& it) const { return learn(patch, it); }
  Result<void> operator()(const action::Set& it) const { return patch.set(it.port, it.value); }

  Result<void> operator()(const action::Remove& it) const {
    if (patch.find(it.node) != nullptr) unmap(patch, it.node);
    return patch.remove(it.node);
  }

  Result<void> operator()(const action::SetChannels& it) const {
    patch.inputs = it.inputs.value_or(patch.inputs);
    patch.outputs = it.outputs.value_or(patch.outputs);
    return {};
  }

  // The editor carries these out itself.
  Result<void> operator()(const action::Send& /*it*/) const { return {}; }
  Result<void> operator()(const action::GoToCue& /*it*/) const { return {}; }
  Result<void> operator()(const action::Compile& /*it*/) const { return {}; }
  Result<void> operator()(const action::Undo& /*it*/) const { return {}; }
  Result<void> operator()(const action::Redo& /*it*/) const { return {}; }

  Patch& patch;
};

/// A run of commands that can be one edit. It either only adds nodes and wires or only removes
/// them, so if the graph is sound after the last command, it was sound after each.
class CommandRun {
 public:
  /// Takes the command into the run if it can join. Otherwise the run must not be used again.
  bool join(const Command& command) {
    using namespace action;
    for (const Action& action : command.actions) {
      const auto* expose = std::get_if<Expose>(&action);
      const auto* remove = std::get_if<Remove>(&action);
      if (is_a<Add, Connect, Expose>(action)) grows_ = true;
      if (is_a<Remove, Disconnect>(action)) shrinks_ = true;
      if (!is_a<Add, Connect, Expose, Remove, Disconnect, Set, Send>(action)) return false;
      if (expose != nullptr && (expose->port.empty() || !exposed_.insert(expose->name).second))
        return false;
      if (remove != nullptr && (has_short_address_ || addressed_.contains(remove->node)))
        return false;
    }
    for (const Action& action : command.actions) {
      if (const std::string* port = destination_of(action)) note_address(*port);
      if (const auto* it = std::get_if<Disconnect>(&action)) note_address(it->connection.to);
    }
    return !grows_ || !shrinks_;
  }

 private:
  void note_address(std::string_view address) {
    addressed_.insert(Address(address).node);
    has_short_address_ = has_short_address_ || Address(address).port.empty();
  }

  bool grows_ = false;
  bool shrinks_ = false;
  std::set<std::string_view> exposed_;

  // The nodes whose inputs the run has changed. Removing one would hide that change from its fade.
  std::set<std::string_view> addressed_;
  bool has_short_address_ = false;  // such as an exposed name, which could lead to any node
};

}  // namespace

std::size_t count_mergeable(std::span<const Command> commands,
                            const std::function<bool(const Action&)>& must_be_alone) {
  if (commands.size() <= 1) return commands.size();
  CommandRun run;
  std::size_t count = 0;
  while (count < commands.size() && std::ranges::none_of(commands[count].actions, must_be_alone) &&
         run.join(commands[count])) {
    ++count;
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
  return std::visit(PatchEdit{patch}, action);
}

}  // namespace orchard
