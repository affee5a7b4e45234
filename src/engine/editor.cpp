#include "engine/editor.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/live_code.hpp"
#include "files/paths.hpp"
#include "language/score_text.hpp"
#include "nodes/sequencing/event_node.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using graph::Endpoint;
using Op = Action::Op;

constexpr double default_rate = 48000;

std::string address_of(const Endpoint& end) { return end.vertex->name + "." + end.about().name; }

/// A lone document's ports need no `main.` in front.
std::string in_full(std::string_view address, const Patch& patch, bool is_lone) {
  address = patch.target(address);
  const bool names_node = contains(address, ".") && patch.check_node(address);
  return (is_lone && !names_node && patch.find("main") != nullptr ? "main." : "") +
         std::string(address);
}

/// It has no vertex if the node is a placeholder.
Result<Endpoint> find_in(const Assembly& assembly, const Patch& patch, bool is_lone,
                         std::string_view address) {
  const std::string full = in_full(address, patch, is_lone);
  if (!contains(full, ".")) {
    std::vector<std::string> names;
    names.reserve(patch.exposed.size());
    for (const auto& [name, target] : patch.exposed) names.push_back(name);
    return fail("there is no port '" + full + "'", {}, 0,
                names.empty() ? "a port's address is node.port" : suggest(full, names));
  }
  ORCHARD_TRY(patch.check_node(full));
  auto end = assembly.find("", full);
  if (end || full.size() == patch.target(address).size()) return end;
  // Answers in the short form that was asked in.
  std::vector<std::string> names;
  for (const auto& [name, port] : assembly.members.at("main").ports()) names.push_back(name);
  return fail(fmt::format("there is no port '{}'", address), {}, 0, suggest(address, names));
}

Result<void> check_event(const Endpoint& end, const Event& event) {
  const char* fault = event_fault(end.about(), event);
  if (fault == nullptr && event.type == PortType::score) {
    csound::ScoreBuffer unused;
    fault = csound::clean_score(event.data, unused);
  }
  if (fault != nullptr) return fail(fmt::format("cannot send to '{}': {}", address_of(end), fault));
  return {};
}

/// The value as its port takes it: a number may have come as text.
Result<Value> fit(const Endpoint& end, const Value& value) {
  const auto event = event_for(end.about(), end.port, value);
  if (!event)
    return fail(fmt::format("cannot set '{}': {}", address_of(end), event.error().cause), {}, 0,
                event.error().hint);
  return event->type == PortType::control ? Value(event->value) : value;
}

void settle_format(graph::Format& format, const Patch& patch) {
  if (format.period_frames > 0) return;
  if (format.settings.sample_rate == 0) format.settings.sample_rate = default_rate;
  format.period_frames = patch.period_frames;
  format.takes_input = format.settings.has_input && patch.inputs > 0;
  format.edge_channels = std::max({format.edge_channels, patch.inputs, patch.outputs});
}

tl::unexpected<Error> queue_is_full() {
  return fail("the event queue is full", {}, 0, "send it later, or raise the event capacity");
}

}  // namespace

Editor::Editor(const Settings& settings) : factory_(settings), format_{settings, 0} {}

std::vector<Editor::Sending> Editor::changes_of(const Assembled& assembled) {
  std::vector<Sending> sendings;
  for (const auto& [end, value] : assembled.changed_values) {
    if (auto fitted = fit(end, value)) sendings.push_back({end, *fitted, end.about().type});
  }
  return sendings;
}

Result<Assembled> Editor::prepare(Plan& plan, graph::Format& format, bool takes_problems) {
  std::vector<fs::path> files;
  if (!loaded_.name.empty() || plan.rereads) files.emplace_back(plan.top.name);
  auto assembled = assemble(plan, assembly_, factory_, format, files);
  if (assembled || plan.rereads) files_ = std::move(files);
  ORCHARD_TRY(assembled);

  std::set<std::string> known;
  for (const Error& problem : assembly_.problems) known.insert(problem.cause);
  std::vector<Message> warnings;
  for (const Error& problem : assembled->assembly.problems) {
    if (known.contains(problem.cause) && !plan.rereads) continue;
    if (!takes_problems) return fail(problem);
    warnings.push_back({Level::warning, problem});
  }
  messages_.insert(messages_.end(), warnings.begin(), warnings.end());
  return assembled;
}

Result<void> Editor::load(const fs::path& path, const Values& values, Frame now) {
  graph::Format format = format_;
  format.is_lone = !is_patch(path);
  Plan plan{{{}, path.string(), {}}, true, format.is_lone};
  plan.cue = path.string() == loaded_.name ? present_cue() : 0;
  Patch& patch = plan.top.patch;
  if (format.is_lone) {
    patch.folder = path.parent_path();
    // A document has no place for what has been learnt, so that outlasts a reload.
    const Extras& extras = history_.current().extras;
    if (path.string() == loaded_.name && extras.contains("map"))
      patch.extras["map"] = extras.at("map");
    NodeSpec node{"main", "csd", path.filename().string()};
    if (format.settings.ahead_frames != 0)
      node.extras["ahead"] = std::to_string(format.settings.ahead_frames);
    ORCHARD_TRY(patch.add(std::move(node)));
  } else {
    const auto& file_cache = factory_.registry.file_cache;
    auto file = file_cache ? file_cache->patch(path).content : read_patch_file(path);
    if (!file) files_ = {path};
    ORCHARD_TRY(file);
    plan.top = std::move(*file);
    settle_format(format, patch);
  }
  const PatchFile as_read = plan.top;
  patch = keep_live_values(std::move(patch), loaded_.patch, history_.current());

  const auto in_file = [&](auto result) {
    if (!result && result.error().file.empty()) result.error().file = path.string();
    return result;
  };
  for (const auto& [address, value] : values) {
    // Only an exposed name can be misspelt with no dot, and `find_in` knows the nearest.
    if (!contains(in_full(address, patch, format.is_lone), "."))
      ORCHARD_TRY(in_file(find_in(assembly_, patch, false, address)));
    ORCHARD_TRY(in_file(patch.set(in_full(address, patch, format.is_lone), value)));
  }
  auto assembled = prepare(plan, format, !format.settings.offline);
  ORCHARD_TRY(assembled);

  std::vector<Sending> sendings = changes_of(*assembled);
  for (const auto& [address, value] : values) {
    auto end = in_file(find_in(assembled->assembly, patch, format.is_lone, address));
    ORCHARD_TRY(end);
    if (end->vertex == nullptr) continue;
    auto fitted = in_file(fit(*end, value));
    ORCHARD_TRY(fitted);
    ORCHARD_TRY(patch.set(in_full(address, patch, format.is_lone), *fitted));
    sendings.push_back({*end, *fitted, end->about().type, true});
  }
  ORCHARD_TRY(in_file(commit(std::move(*assembled), format, sendings, now)));

  if (!format.is_lone && (patch.period_frames != format.period_frames ||
                          (format.settings.has_input && patch.inputs > 0 && !format.takes_input))) {
    messages_.push_back({Level::warning,
                         {"a new period, or audio input where there was none, takes effect only "
                          "when it is opened anew",
                          path.string()}});
  }
  if (as_read.name == loaded_.name) {
    patch.share_with(history_.current());
    history_.push(std::move(patch));
  } else {
    history_.reset(std::move(patch));
  }
  loaded_ = as_read;
  return {};
}

Result<void> Editor::apply(const Command& command, Frame origin, Frame now) {
  const double rate =
      format_.settings.sample_rate > 0 ? format_.settings.sample_rate : default_rate;
  const Frame frame = std::max<Frame>(now, origin + std::llround(command.at_seconds * rate));
  if (command.actions.empty()) return {};
  const Op first = command.actions.front().op;
  if (first == Op::compile) return compile_into(assembly_, command.actions.front(), frame);
  return first == Op::undo || first == Op::redo ? travel(first == Op::undo ? -1 : 1, frame)
                                                : edit(command, frame);
}

Result<void> Editor::travel(int direction, Frame frame) {
  const Patch* patch = history_.neighbour(direction);
  if (patch == nullptr)
    return fail(direction < 0 ? "there is nothing to undo" : "there is nothing to redo");
  Plan plan{{*patch, loaded_.name, {}}};
  plan.cue = present_cue();
  graph::Format format = format_;
  auto assembled = prepare(plan, format, !format.settings.offline);
  ORCHARD_TRY(assembled);
  std::vector<Sending> sendings = changes_of(*assembled);
  ORCHARD_TRY(commit(std::move(*assembled), format, sendings, frame));
  history_.step(direction);
  return {};
}

Result<void> Editor::edit(const Command& command, Frame frame) {
  graph::Format format = format_;
  Plan plan{{patch(), loaded_.name, {}}};
  plan.cue = present_cue();
  plan.follows_cue =
      std::ranges::count(command.actions, Op::cue, &Action::op) == std::ssize(command.actions);
  Patch& next = plan.top.patch;
  bool restructures = graph_ == nullptr;
  bool edits = false;
  // Ports are found at the end, once the nodes that a batch adds are there.
  std::vector<Action> to_send;
  for (Action action : command.actions) {
    if (action.op == Op::cue) {
      auto moves = aim_at_cue(action, plan, to_send);
      ORCHARD_TRY(moves);
      restructures = restructures || *moves;
      continue;
    }
    if (action.op == Op::learn && format.is_lone && !action.port.empty())
      action.port = in_full(action.port, next, true);
    if (action.op == Op::set || action.op == Op::send) {
      if (!restructures) ORCHARD_TRY(find_in(assembly_, next, format.is_lone, action.port));
      action.port = in_full(action.port, next, format.is_lone);
      ORCHARD_TRY(next.check_node(action.port));
      to_send.push_back(action);
    }
    ORCHARD_TRY(orchard::edit(next, action));
    if (action.op == Op::add) plan.fresh.insert(action.node.name);
    if (action.op == Op::remove) {
      std::erase_if(
          to_send, [&](const Action& sent) { return Address(sent.port).node == action.node.name; });
    }
    restructures = restructures || action.op < Op::set;
    edits = edits || action.op != Op::send;
  }

  std::optional<Assembled> assembled;
  if (restructures) {
    settle_format(format, next);
    auto prepared = prepare(plan, format, false);
    // The patch's file has nothing to do with what is wrong with a command.
    if (!prepared && prepared.error().line == 0 && prepared.error().file == loaded_.name)
      prepared.error().file.clear();
    ORCHARD_TRY(prepared);
    assembled = std::move(*prepared);
  }

  std::vector<Sending> sendings;
  for (const Action& action : to_send) {
    auto end = find_in(assembled ? assembled->assembly : assembly_, next, false, action.port);
    ORCHARD_TRY(end);
    if (end->vertex == nullptr && action.op == Op::set) continue;
    if (end->vertex == nullptr)
      return fail("'" + action.port + "' is on a node that could not be made");
    auto value = action.op == Op::set ? fit(*end, action.value) : action.value;
    ORCHARD_TRY(value);
    if (action.op == Op::set) ORCHARD_TRY(next.set(action.port, *value));
    const bool sets = action.op == Op::set;
    sendings.push_back(
        {*end, *value, sets ? end->about().type : action.type, sets, action.ramp_seconds});
  }
  const std::string learner = assembly_.learner.second;
  ORCHARD_TRY(commit(std::move(assembled), format, sendings, frame));
  for (const Action& action : command.actions) {
    if (action.op == Op::learn && action.port.empty()) announce_lesson(learner, action);
  }
  if (edits) history_.push(std::move(next));
  return {};
}

Result<void> Editor::commit(std::optional<Assembled> assembled, const graph::Format& format,
                            const std::vector<Sending>& sendings, Frame frame) {
  std::vector<Event> events;
  for (const Sending& sending : sendings) {
    Event event{frame, sending.end.vertex->ids[sending.end.port], sending.type};
    event.ramp_frames = std::llround(sending.ramp_seconds * format.settings.sample_rate);
    if (const auto* text = std::get_if<std::string>(&sending.value)) event.data = *text;
    if (const auto* number = std::get_if<double>(&sending.value)) event.value = *number;
    ORCHARD_TRY(check_event(sending.end, event));
    events.push_back(event);
  }
  auto fresh_graph = graph_ ? nullptr : std::make_unique<graph::Graph>(format);
  graph::Graph& graph = graph_ ? *graph_ : *fresh_graph;
  if (!graph.queue().has_room(events)) return queue_is_full();
  if (assembled) {
    auto when = graph.commit(std::move(assembled->topology), frame);
    ORCHARD_TRY(when);
    frame = *when;
    assembly_ = std::move(assembled->assembly);
    for (auto& [performer, material] : assembled->revisions)
      performer->revise(std::move(material), frame);
  }

  // Nothing fails from here on.
  for (Event& event : events) event.frame = frame;
  graph.queue().push(events);
  for (const Sending& sending : sendings) {
    if (!sending.is_kept) continue;
    warn_if_clamped(sending);
    assembly_.members.at(sending.end.vertex->name).values[sending.end.about().name] = sending.value;
    const auto cued = assembly_.cued_values.find(sending.end.vertex->ids[sending.end.port]);
    if (cued != assembly_.cued_values.end()) *cued->second = std::get<double>(sending.value);
  }
  format_ = format;
  if (fresh_graph) {
    graph_ = std::move(fresh_graph);
    running_.store(graph_.get(), std::memory_order_release);
  }
  return {};
}

void Editor::warn_if_clamped(const Sending& sending) {
  const auto& range = sending.end.about().range;
  const auto* value = std::get_if<double>(&sending.value);
  if (!range || value == nullptr || (*value >= range->min && *value <= range->max)) return;
  messages_.push_back({Level::warning,
                       {fmt::format("{} is outside the range of '{}', {} to {}, and is clamped",
                                    *value, address_of(sending.end), range->min, range->max)}});
}

Result<void> Editor::send(const Event& event, Frame now) {
  const auto& ends = assembly_.ends;
  if (event.port < 0 || event.port >= std::ssize(ends) || ends[event.port].vertex == nullptr) {
    return fail("there is no such port in what is loaded now");
  }
  ORCHARD_TRY(check_event(ends[event.port], event));
  Event timed = event;
  timed.frame = std::max(event.frame, now);
  if (!graph_->queue().has_room({&timed, 1})) return queue_is_full();
  graph_->queue().push({&timed, 1});
  return {};
}

Result<Endpoint> Editor::find(std::string_view address) const {
  if (!graph_) return fail("nothing is loaded");
  auto end = find_in(assembly_, patch(), format_.is_lone, address);
  if (end && end->vertex == nullptr)
    return fail(fmt::format("'{}' is on a node that could not be made", address));
  return end;
}

std::vector<Message> Editor::pump() {
  answer_performers();
  std::vector<Message> messages = std::exchange(messages_, {});
  if (graph_) graph_->service(messages);
  return messages;
}

}  // namespace orchard
