// How the editor carries out commands.
#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "engine/addresses.hpp"
#include "engine/editor.hpp"

namespace orchard {
namespace {

bool needs_layout(const Command& command) {
  return std::ranges::any_of(command.actions, changes_structure);
}

bool is_undo_step(const Command& command) {
  return !command.has_only<action::Send, action::GoToCue>();
}

/// The connections that lead into a node which an earlier one of these commands adds.
std::set<Connection> find_late_connections(std::span<const Command> commands, const Patch& patch) {
  std::set<Connection> late;
  std::set<std::string_view> made;
  for (std::size_t i = 1; i < commands.size(); ++i) {
    for (const Action& action : commands[i - 1].actions) {
      if (const auto* add = std::get_if<action::Add>(&action)) made.insert(add->node.name);
    }
    for (const Action& action : commands[i].actions) {
      const auto* connect = std::get_if<action::Connect>(&action);
      if (connect == nullptr) continue;
      const std::string_view to = patch.target(connect->connection.to);
      if (made.contains(Address(to).node))
        late.insert({std::string(patch.target(connect->connection.from)), std::string(to)});
    }
  }
  return late;
}

/// Gives each vertex of a removed node, or of a patch inside it, the number of its command.
std::map<const graph::Vertex*, std::size_t> removal_order(
    const std::map<std::string, std::size_t, std::less<>>& removed_by, const Assembly& old) {
  std::map<const graph::Vertex*, std::size_t> order;
  if (removed_by.empty()) return order;
  for (const auto& [path, entry] : old.nodes) {
    const auto found = removed_by.find(Address(path).node);
    if (found == removed_by.end()) continue;
    for (const auto& vertex : entry.built->vertices) order[vertex.get()] = found->second;
  }
  return order;
}

}  // namespace

Result<void> Editor::apply(std::span<const Command> commands, Frame origin, Frame now,
                           std::size_t& done) {
  const auto frame_of = [&](const Command& command) {
    const double rate = format_.settings.sample_rate;
    return std::max<Frame>(
        now, origin + std::llround(command.at_seconds * (rate > 0 ? rate : default_sample_rate)));
  };
  while (!commands.empty()) {
    const Frame frame = frame_of(commands.front());
    std::size_t due = 1;
    while (due < commands.size() && frame_of(commands[due]) == frame) ++due;
    // Laying the graph out takes time in proportion to its size, so it is done as seldom as can be.
    for (auto rest = commands.first(due); !rest.empty();) {
      const std::size_t count =
          count_mergeable(rest, [this](const Action& action) { return names_other_nodes(action); });
      ORCHARD_TRY(apply_merged(rest.first(count), frame, done));
      rest = rest.subspan(count);
    }
    commands = commands.subspan(due);
  }
  return {};
}

/// Whether the action adds or removes a node whose options name other nodes' ports. A later command
/// could put right what is wrong with that, and so hide a refusal if the two were merged.
bool Editor::names_other_nodes(const Action& action) const {
  const auto* add = std::get_if<action::Add>(&action);
  const auto* remove = std::get_if<action::Remove>(&action);
  const NodeSpec* node = add != nullptr      ? &add->node
                         : remove != nullptr ? patch().find(remove->node)
                                             : nullptr;
  return node != nullptr && factory_.registry.type(node->type).bind != nullptr;
}

/// If the commands fail together, halving them finds the one at fault and keeps those before it.
// NOLINTNEXTLINE(misc-no-recursion): each call takes half as many
Result<void> Editor::apply_merged(std::span<const Command> commands, Frame frame,
                                  std::size_t& done) {
  const Command& first = commands.front();
  Result<void> outcome;
  if (const auto* code = first.lone<action::Compile>()) {
    outcome = compile(*code, frame);
  } else if (first.lone<action::Undo>() != nullptr || first.lone<action::Redo>() != nullptr) {
    outcome = undo_or_redo(first.lone<action::Undo>() != nullptr ? -1 : 1, frame);
  } else if (commands.size() > 1 || !first.actions.empty()) {
    const std::string waiting_port = assembly_.learner.second;
    outcome = edit(commands, frame);
    for (const Action& action : first.actions) {
      const auto* learn = std::get_if<action::Learn>(&action);
      if (outcome && learn != nullptr && learn->port.empty() && !learn->entry.members().empty())
        announce_learning(waiting_port, learn->entry.dump());
    }
  }
  if (outcome) done += commands.size();
  if (outcome || commands.size() == 1) return outcome;
  ORCHARD_TRY(apply_merged(commands.first(commands.size() / 2), frame, done));
  return apply_merged(commands.subspan(commands.size() / 2), frame, done);
}

Result<void> Editor::compile(const action::Compile& code, Frame frame) const {
  const auto found = assembly_.nodes.find(code.node);
  if (found == assembly_.nodes.end()) {
    std::vector<std::string> names;
    names.reserve(assembly_.nodes.size());
    for (const auto& [path, entry] : assembly_.nodes) names.push_back(path);
    return fail("there is no node '" + code.node + "'", {}, 0, suggest(code.node, names));
  }
  auto* document = found->second.built->ability<TakesLiveCode>();
  if (document == nullptr) return fail("'" + code.node + "' is not a Csound document");
  return document->add_live_code(code.text, frame);
}

Result<void> Editor::edit(std::span<const Command> commands, Frame frame) {
  Transaction transaction{.plan = {{patch(), loaded_.name, {}}}, .needs_layout = graph_ == nullptr};
  transaction.plan.cue = present_cue();
  transaction.plan.follows_cue =
      commands.size() == 1 && commands.front().has_only<action::GoToCue>();
  transaction.is_merged = commands.size() > 1;
  for (const Command& command : commands) {
    transaction.command_needs_layout = needs_layout(command);
    transaction.command_adds.clear();
    for (const Action& action : command.actions) ORCHARD_TRY(gather(action, transaction));
    ++transaction.command;
  }

  graph::Format format = format_;
  std::optional<Assembled> assembled;
  if (transaction.needs_layout) {
    transaction.plan.late_connections = find_late_connections(commands, transaction.plan.top.patch);
    settle_format(format, transaction.plan.top.patch);
    auto prepared = prepare(transaction.plan, format, false);
    // The patch's file has nothing to do with what is wrong with a command.
    if (!prepared && prepared.error().line == 0 && prepared.error().file == loaded_.name)
      prepared.error().file.clear();
    ORCHARD_TRY(prepared);
    assembled = std::move(*prepared);
    assembled->topology.removal_order = removal_order(transaction.removed_by, assembly_);
  }
  auto deliveries = find_ports(transaction, assembled ? assembled->assembly : assembly_);
  ORCHARD_TRY(deliveries);

  ORCHARD_TRY(commit(std::move(assembled), format, *deliveries, frame));
  remember(commands, transaction);
  return {};
}

/// Adds one action to the transaction.
Result<void> Editor::gather(const Action& action, Transaction& transaction) const {
  Patch& next = transaction.plan.top.patch;
  if (const auto* move = std::get_if<action::GoToCue>(&action))
    return gather_cue(*move, transaction);

  if (const std::string* written = destination_of(action)) {
    // While the old assembly still holds, it gives the better error for a short address.
    if (!transaction.needs_layout)
      ORCHARD_TRY(find_endpoint(assembly_, next, format_.is_single_document, *written));
    std::string port = full_address(*written, next, format_.is_single_document);
    ORCHARD_TRY(next.check_node(port));
    const std::string_view node = Address(port).node;
    const bool waits = !transaction.is_merged || transaction.command_needs_layout ||
                       transaction.plan.fresh.contains(node);
    if (const auto* set = std::get_if<action::Set>(&action)) {
      // A node must not be built with a value that a later command sets, since that command may
      // ramp from the node's first value.
      if (!transaction.is_merged || transaction.command_adds.contains(node))
        ORCHARD_TRY(next.set(port, set->value));
      transaction.pending.push_back(
          {std::move(port), set->value, {}, set->ramp_seconds, transaction.command, waits});
    } else {
      const auto& event = std::get<action::Send>(action);
      transaction.pending.push_back(
          {std::move(port), event.data, event.type, 0, transaction.command, waits});
    }
    return {};
  }

  transaction.needs_layout = true;
  const auto* learn = std::get_if<action::Learn>(&action);
  if (learn != nullptr && format_.is_single_document && !learn->port.empty())
    return orchard::edit(next, action::Learn{full_address(learn->port, next, true), learn->entry});
  if (const auto* add = std::get_if<action::Add>(&action)) {
    transaction.plan.fresh.insert(add->node.name);
    transaction.command_adds.insert(add->node.name);
  }
  if (const auto* remove = std::get_if<action::Remove>(&action)) {
    if (transaction.is_merged) transaction.removed_by[remove->node] = transaction.command;
    std::erase_if(transaction.pending,
                  [&](const Pending& one) { return Address(one.port).node == remove->node; });
  }
  return orchard::edit(next, action);
}

/// Finds the port of each pending value and event. It also stores each value in the transaction's
/// patch, in the form that its port takes.
Result<std::vector<Editor::Delivery>> Editor::find_ports(Transaction& transaction,
                                                         const Assembly& assembly) {
  Patch& next = transaction.plan.top.patch;
  std::vector<Delivery> deliveries;
  for (Pending& one : transaction.pending) {
    const bool sets = !one.event_type;
    auto end = find_endpoint(assembly, next, false, one.port);
    ORCHARD_TRY(end);
    if (end->vertex == nullptr && !sets)
      return fail("'" + one.port + "' is on a node that could not be made");
    if (end->vertex != nullptr) {
      auto value = sets ? fit_value(*end, one.value) : one.value;
      ORCHARD_TRY(value);
      one.value = std::move(*value);
      deliveries.push_back({*end, one.value, one.event_type.value_or(end->about().type), sets,
                            one.ramp_seconds, one.waits_for_layout});
    }
    if (sets) ORCHARD_TRY(next.set(one.port, one.value));
  }
  return deliveries;
}

/// Pushes a step of undo for each command that edits the patch, though they were carried out as
/// one.
void Editor::remember(std::span<const Command> commands, Transaction& transaction) {
  auto steps_left = static_cast<std::size_t>(std::ranges::count_if(commands, is_undo_step));
  Patch between = patch();
  auto pending = transaction.pending.begin();
  for (std::size_t i = 0; steps_left > 1; ++i) {
    // The results are ignored, since these edits have all succeeded once already.
    for (const Action& action : commands[i].actions) {
      if (changes_structure(action)) (void)orchard::edit(between, action);
    }
    for (; pending != transaction.pending.end() && pending->command == i; ++pending) {
      if (!pending->event_type) (void)between.set(pending->port, pending->value);
    }
    // Older steps would only be pushed out again, and each costs a copy of the list of nodes.
    if (is_undo_step(commands[i]) && --steps_left <= History::max_undo_steps)
      history_.push(between);
  }
  if (steps_left == 1) history_.push(std::move(transaction.plan.top.patch));
}

}  // namespace orchard
