// The node type of a patch's cues.
#include "nodes/sequencing/cue_list.hpp"

#include "engine/event_node_binder.hpp"
#include "language/score_text.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using graph::Endpoint;
using nodes::CueList;

Result<void> build_cues(NodeBuilder& builder) {
  return build_event_node(
      builder, parse_cues(builder.option("cues")),
      [](const nodes::Timing& timing) { return std::make_unique<CueList>(timing); });
}

/// Turns a `Set` or a `Send` into a step of the cue numbered `cue`.
Result<CueList::Step> make_step(const Action& action, const Endpoint& end, int cue, double rate) {
  const Port& port = end.about();
  Event event;
  if (const auto* set = std::get_if<action::Set>(&action)) {
    auto made = event_for(port, 0, set->value);
    ORCHARD_TRY(made);
    event = *made;
    if (port.type == PortType::control && port.curve != Curve::integer)
      event.ramp_frames = std::llround(set->ramp_seconds * rate);
  } else {
    const auto& send = std::get<action::Send>(action);
    event = {0, 0, send.type, 0, 0, send.data};
    const char* fault = event_fault(port, event);
    csound::ScoreBuffer unused;
    if (fault == nullptr && event.type == PortType::score)
      fault = csound::clean_score(event.data, unused);
    if (fault != nullptr) return fail(fault);
  }
  const std::string data(std::exchange(event.data, {}));
  event.port = EventNodeBinder::message_port(end);
  return CueList::Step{cue, event, data, is_a<action::Set>(action)};
}

/// A lane whose one step restores what `end` was before the first cue.
CueList::Lane begin_lane(EventNodeBinder& binder, const Endpoint& end) {
  Assembly& assembly = binder.assembly;
  const Assembly::Entry& entry = assembly.nodes.at(end.vertex->name);
  const Port& port = end.about();
  CueList::Lane lane{{{0, {0, EventNodeBinder::message_port(end), port.type}}}, {}, {}, {}};
  if (port.type == PortType::control) {
    auto& first = assembly.cued_values[end.vertex->ids[end.port]];
    if (!first)
      first = std::make_shared<std::atomic<double>>(assembly.describe(end, {}).default_value);
    lane.first = first;
  } else if (port.type == PortType::text) {
    const auto set = entry.values.find(port.name);
    if (set != entry.values.end() && std::holds_alternative<std::string>(set->second))
      lane.steps[0].data = std::get<std::string>(set->second);
  } else {
    const auto trigger = [&](const char* name) {
      return binder.link({end.vertex, end.vertex->find(name, PortType::trigger)}).port;
    };
    lane.player = binder.node_of(end);
    lane.play = trigger("play");
    lane.steps[0].event.port = *trigger(entry.starts ? "play" : "stop");
  }
  return lane;
}

bool has_no_end(const Assembly& assembly, graph::Vertex& vertex) {
  if (const auto* score = find_ability<PlaysScore>(*vertex.node))
    return std::isinf(score->score_seconds());
  const PortId loop = vertex.find("loop", PortType::control);
  return !vertex.plays_through ||
         (loop >= 0 && assembly.describe({&vertex, loop}, {}).default_value != 0);
}

bool is_start_or_stop(const Endpoint& end) {
  const PortId play = end.vertex->find("play", PortType::trigger);
  const PortId stop = end.vertex->find("stop", PortType::trigger);
  return play >= 0 && stop >= 0 && (end.port == play || end.port == stop);
}

/// Sorts the steps that leave a lasting state into a lane for each port, so that a jump can find
/// what that state is at any cue. Starting a node lasts if it has no end, or if a cue stops it.
void add_lanes(EventNodeBinder& binder, CueList::Show& show) {
  const auto end_of = [&](const CueList::Step& step) {
    return binder.assembly.ends[~step.event.port];
  };
  std::set<const graph::Vertex*> stopped;
  for (const CueList::Cue& cue : show.cues) {
    for (const CueList::Step& step : cue.steps) {
      if (end_of(step).about().name == "stop") stopped.insert(end_of(step).vertex);
    }
  }
  std::map<std::pair<const graph::Vertex*, PortId>, std::size_t> places;
  for (CueList::Cue& cue : show.cues) {
    for (CueList::Step& step : cue.steps) {
      const Endpoint end = end_of(step);
      const bool is_switch = is_start_or_stop(end) && (stopped.contains(end.vertex) ||
                                                       has_no_end(binder.assembly, *end.vertex));
      step.is_state = step.is_state || is_switch;
      if (!step.is_state) continue;
      const auto [place, is_new] =
          places.emplace(std::pair(end.vertex, is_switch ? -1 : end.port), show.lanes.size());
      if (is_new) show.lanes.push_back(begin_lane(binder, end));
      show.lanes[place->second].steps.push_back(step);
    }
  }
}

std::shared_ptr<const void> bind_cues(EventNodeBinder& binder) {
  const auto cues = binder.content<std::vector<Cue>>();
  auto show = std::make_shared<CueList::Show>();
  show->has_edits = has_edits(*cues) && binder.is_in_outermost_patch();
  if (binder.is_in_outermost_patch()) binder.assembly.cues_edit = show->has_edits;
  for (const Cue& cue : *cues) {
    binder.where = "the cue '" + cue.name + "'";
    std::vector<CueList::Step>& steps = show->cues.emplace_back(CueList::Cue{cue.name, {}}).steps;
    for (const Action& action : cue.actions) {
      const std::string* port = destination_of(action);
      if (port == nullptr) {
        if (!show->has_edits) binder.refuse(cue.name, {"only the outermost patch may be edited"});
        continue;
      }
      const Endpoint end = binder.find(*port);
      if (end.vertex == nullptr) continue;
      auto step = make_step(action, end, static_cast<int>(show->cues.size()), binder.sample_rate);
      if (!step) {
        binder.refuse(*port, {"cannot send to '" + *port + "': " + step.error().cause});
        continue;
      }
      binder.link(end);
      steps.push_back(std::move(*step));
    }
  }
  add_lanes(binder, *show);
  return show;
}

}  // namespace

const NodeType& types::cue_list() {
  static const NodeType type{.description = {"cues"}, .build = build_cues, .bind = bind_cues};
  return type;
}

}  // namespace orchard
