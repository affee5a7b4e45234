#include "engine/editor.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/addresses.hpp"
#include "files/paths.hpp"
#include "language/score_text.hpp"
#include "nodes/sequencing/event_node.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using graph::Endpoint;

Result<void> check_event(const Endpoint& end, const Event& event) {
  const char* fault = event_fault(end.about(), event);
  if (fault == nullptr && event.type == PortType::score) {
    csound::ScoreBuffer unused;
    fault = csound::clean_score(event.data, unused);
  }
  if (fault != nullptr) return fail(fmt::format("cannot send to '{}': {}", address_of(end), fault));
  return {};
}

tl::unexpected<Error> queue_is_full() {
  return fail("the event queue is full", {}, 0, "send it later, or raise the event capacity");
}

}  // namespace

Editor::Editor(const Settings& settings) : factory_(settings), format_{settings, 0} {}

std::vector<Editor::Delivery> Editor::changes_of(const Assembled& assembled) {
  std::vector<Delivery> deliveries;
  for (const auto& [end, value] : assembled.changed_values) {
    if (auto fitted = fit_value(end, value)) deliveries.push_back({end, *fitted, end.about().type});
  }
  return deliveries;
}

/// Assembles `plan` without touching what plays. A problem that the old assembly did not have is a
/// failure, or with `tolerates_problems` a warning.
Result<Assembled> Editor::prepare(AssemblyPlan& plan, graph::Format& format,
                                  bool tolerates_problems) {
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
    if (!tolerates_problems) return fail(problem);
    warnings.push_back({Level::warning, problem});
  }
  messages_.insert(messages_.end(), warnings.begin(), warnings.end());
  return assembled;
}

Result<void> Editor::load(const fs::path& path, const Values& values, Frame now) {
  graph::Format format = format_;
  format.is_single_document = !is_patch(path);
  AssemblyPlan plan{{{}, path.string(), {}}, true, format.is_single_document};
  plan.cue = path.string() == loaded_.name ? present_cue() : 0;
  Patch& patch = plan.top.patch;
  if (format.is_single_document) {
    patch.folder = path.parent_path();
    // A document cannot store the controllers that have been learnt, so a reload carries them over.
    const Json& options = history_.current().options;
    if (path.string() == loaded_.name && options.contains("map"))
      patch.options.set("map", options["map"]);
    NodeSpec node{"main", "csd", path.filename().string()};
    if (format.settings.ahead_frames != 0) node.options.set("ahead", format.settings.ahead_frames);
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
    // Only an exposed name can be misspelt with no dot, and `find_endpoint` knows the nearest.
    if (!contains(full_address(address, patch, format.is_single_document), "."))
      ORCHARD_TRY(in_file(find_endpoint(assembly_, patch, false, address)));
    ORCHARD_TRY(in_file(patch.set(full_address(address, patch, format.is_single_document), value)));
  }
  auto assembled = prepare(plan, format, !format.settings.offline);
  ORCHARD_TRY(assembled);

  std::vector<Delivery> deliveries = changes_of(*assembled);
  for (const auto& [address, value] : values) {
    auto end =
        in_file(find_endpoint(assembled->assembly, patch, format.is_single_document, address));
    ORCHARD_TRY(end);
    if (end->vertex == nullptr) continue;
    auto fitted = in_file(fit_value(*end, value));
    ORCHARD_TRY(fitted);
    ORCHARD_TRY(patch.set(full_address(address, patch, format.is_single_document), *fitted));
    deliveries.push_back({*end, *fitted, end->about().type, true});
  }
  ORCHARD_TRY(in_file(commit(std::move(*assembled), format, deliveries, now)));

  if (!format.is_single_document &&
      (patch.period_frames != format.period_frames ||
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

/// Undoes (-1) or redoes (+1) one step.
Result<void> Editor::undo_or_redo(int direction, Frame frame) {
  const Patch* patch = history_.neighbour(direction);
  if (patch == nullptr)
    return fail(direction < 0 ? "there is nothing to undo" : "there is nothing to redo");
  AssemblyPlan plan{{*patch, loaded_.name, {}}};
  plan.cue = present_cue();
  graph::Format format = format_;
  auto assembled = prepare(plan, format, !format.settings.offline);
  ORCHARD_TRY(assembled);
  std::vector<Delivery> deliveries = changes_of(*assembled);
  ORCHARD_TRY(commit(std::move(*assembled), format, deliveries, frame));
  history_.step(direction);
  return {};
}

/// Hands the audio thread the new graph, if there is one, and the deliveries, all for one frame.
Result<void> Editor::commit(std::optional<Assembled> assembled, const graph::Format& format,
                            const std::vector<Delivery>& deliveries, Frame frame) {
  std::vector<Event> events;
  for (const Delivery& delivery : deliveries) {
    Event event{frame, delivery.end.vertex->ids[delivery.end.port], delivery.type};
    event.ramp_frames = std::llround(delivery.ramp_seconds * format.settings.sample_rate);
    if (const auto* text = std::get_if<std::string>(&delivery.value)) event.data = *text;
    if (const auto* number = std::get_if<double>(&delivery.value)) event.value = *number;
    ORCHARD_TRY(check_event(delivery.end, event));
    events.push_back(event);
  }
  auto fresh_graph = graph_ ? nullptr : std::make_unique<graph::Graph>(format);
  graph::Graph& graph = graph_ ? *graph_ : *fresh_graph;
  if (!graph.queue().has_room(events)) return queue_is_full();
  if (assembled) {
    auto when = graph.commit(std::move(assembled->topology), frame);
    ORCHARD_TRY(when);
    frame = *when;
    ++layouts_;
    assembly_ = std::move(assembled->assembly);
    for (auto& [node, material] : assembled->revisions) node->revise(std::move(material), frame);
  }

  // Nothing fails from here on.
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (deliveries[i].waits_for_layout) events[i].frame = frame;
  }
  graph.queue().push(events);
  for (const Delivery& delivery : deliveries) {
    if (!delivery.is_kept) continue;
    warn_if_clamped(delivery);
    assembly_.nodes.at(delivery.end.vertex->name).values[delivery.end.about().name] =
        delivery.value;
    const auto cued = assembly_.cued_values.find(delivery.end.vertex->ids[delivery.end.port]);
    if (cued != assembly_.cued_values.end()) *cued->second = std::get<double>(delivery.value);
  }
  format_ = format;
  if (fresh_graph) {
    graph_ = std::move(fresh_graph);
    running_.store(graph_.get(), std::memory_order_release);
  }
  return {};
}

void Editor::warn_if_clamped(const Delivery& delivery) {
  const auto& range = delivery.end.about().range;
  const auto* value = std::get_if<double>(&delivery.value);
  if (!range || value == nullptr || (*value >= range->min && *value <= range->max)) return;
  messages_.push_back({Level::warning,
                       {fmt::format("{} is outside the range of '{}', {} to {}, and is clamped",
                                    *value, address_of(delivery.end), range->min, range->max)}});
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
  auto end = find_endpoint(assembly_, patch(), format_.is_single_document, address);
  if (end && end->vertex == nullptr)
    return fail(fmt::format("'{}' is on a node that could not be made", address));
  return end;
}

std::vector<Message> Editor::pump() {
  serve_event_nodes();
  std::vector<Message> messages = std::exchange(messages_, {});
  if (graph_) graph_->service(messages);
  return messages;
}

}  // namespace orchard
