#include <set>

#include "core/errors.hpp"
#include "csound/document/csd_node.hpp"
#include "engine/event_node_parts.hpp"
#include "language/score_text.hpp"
#include "nodes/sequencing/controller_map.hpp"
#include "nodes/sequencing/cue_list.hpp"
#include "nodes/sequencing/timed_nodes.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using graph::Endpoint;
using graph::Vertex;
using nodes::CueList;
using nodes::Destination;

PortId message_port(const Endpoint& end) { return ~end.vertex->ids[end.port]; }

/// Binds one performer.
class Binder {
 public:
  Binder(const Engagement& engagement, double sample_rate, Assembled& assembled,
         std::vector<Mismatch>& mismatches)
      : engagement_(engagement),
        sample_rate_(sample_rate),
        assembled_(assembled),
        mismatches_(mismatches) {}

  /// `transports` are by the prefix of their patch.
  void run(const std::multimap<std::string, Vertex*>& transports) {
    const std::string& type = part_.recipe.type;
    if (type == "transport") return;
    if (type == "pattern" && wired_to("clock").empty()) follow(transports);
    auto material = type == map_type    ? bind_map()
                    : type == cues_type ? bind_cues()
                    : type == "pattern" ? bind_music<nodes::Pattern>()
                                        : bind_music<nodes::Song>();
    auto& performer = dynamic_cast<nodes::EventNode&>(*vertex_.node);
    if (engagement_.is_new) return performer.revise(std::move(material), 0);
    assembled_.revisions.emplace_back(&performer, std::move(material));
  }

 private:
  template <typename T>
  [[nodiscard]] std::shared_ptr<const T> content() const {
    return std::static_pointer_cast<const T>(part_.content);
  }

  /// The vertices at the other end of the wires on one of its ports.
  [[nodiscard]] std::vector<const void*> wired_to(std::string_view port) const {
    std::vector<const void*> vertices;
    for (const auto& [from, to, is_for_messages] : assembled_.topology.links) {
      if (is_for_messages) continue;
      if (to.vertex == &vertex_ && to.about().name == port) vertices.push_back(from.vertex);
      if (from.vertex == &vertex_ && from.about().name == port) vertices.push_back(to.vertex);
    }
    return vertices;
  }

  /// The first transport of its own patch, or else of the nearest one round it.
  void follow(const std::multimap<std::string, Vertex*>& transports) {
    Vertex* nearest = nullptr;
    for (const auto& [prefix, transport] : transports) {
      if (engagement_.prefix.starts_with(prefix)) nearest = transports.lower_bound(prefix)->second;
    }
    if (nearest == nullptr) return;
    assembled_.topology.links.push_back({{nearest, nearest->find("clock", PortType::array)},
                                         {&vertex_, vertex_.find("clock", PortType::array)}});
  }

  Endpoint refuse(const std::string& address, Error error) {
    error.cause.insert(0, "in " + where_ + ", ");
    mismatches_.push_back({engagement_.file, {address}, std::move(error)});
    return {};
  }

  /// It has no vertex if there is a mismatch, or if the node is not there for now.
  Endpoint find(const std::string& address) {
    const Patch& patch = engagement_.file->patch;
    const std::string_view full = patch.target(address);
    const std::string node(Address(full).node);
    if (Address(full).port.empty()) {
      std::vector<std::string> names;
      names.reserve(patch.exposed.size());
      for (const auto& [name, target] : patch.exposed) names.push_back(name);
      return refuse(address,
                    {"there is no port '" + address + "'", {}, 0, suggest(address, names)});
    }
    if (!assembly_.members.contains(engagement_.prefix + node)) {
      const auto known = patch.check_node(full);
      return known || is_added_by_cue(node) ? Endpoint() : refuse(address, known.error());
    }
    const auto end = assembly_.find(engagement_.prefix, full);
    if (!end) return refuse(address, end.error());
    if (end->vertex == &vertex_)
      return refuse(address, {"'" + address + "' is one of its own ports"});
    if (end->vertex != nullptr && !end->about().is_input())
      return refuse(address, {"'" + address + "' is an output"});
    return *end;
  }

  [[nodiscard]] bool is_added_by_cue(const std::string& node) const {
    const auto list = assembly_.members.find(engagement_.prefix + "cues");
    if (list == assembly_.members.end()) return false;
    const Part& part = *list->second.part;
    if (part.recipe.type != cues_type || part.fault) return false;
    const auto adds = [&](const Action& action) {
      return action.op == Action::Op::add && action.node.name == node;
    };
    return std::ranges::any_of(
        *std::static_pointer_cast<const std::vector<Cue>>(part.content),
        [&](const Cue& cue) { return std::ranges::any_of(cue.actions, adds); });
  }

  Destination link(const Endpoint& end) {
    if (end.vertex == nullptr) return {};
    if (linked_.insert(message_port(end)).second)
      assembled_.topology.links.push_back({{&vertex_}, {end.vertex, end.port}, true});
    return {message_port(end), end.about().type};
  }

  /// It keeps the vertex alive.
  [[nodiscard]] std::shared_ptr<const Node> node_of(const Endpoint& end) const {
    return {assembly_.members.at(end.vertex->name).part, end.vertex->node.get()};
  }

  template <typename Music>
  void add_outlet(const nodes::Track& track, nodes::Bound<Music>& bound) {
    auto& [destination, offset, gain] = bound.outlets.emplace_back();
    const bool is_score = !track.instr.empty();
    if (track.to.empty()) {
      destination.type = is_score ? PortType::score : PortType::midi;
      destination.port = vertex_.find(is_score ? "score" : "midi-out", destination.type);
      return;
    }
    const Endpoint end = find(track.to);
    if (end.vertex == nullptr) return;
    const PortType type = end.about().type;
    if (is_score != (type == PortType::score) || type == PortType::audio ||
        type > PortType::score) {
      refuse(track.to, {"'" + track.to + "' " +
                        (is_score                  ? "does not take the score lines of an \"instr\""
                         : type == PortType::score ? "takes score lines, which need an \"instr\""
                                                   : "cannot take notes")});
      return;
    }
    destination = link(end);
    if (is_score && std::ranges::count(bound.score_ports, *destination.port) == 0) {
      bound.score_ports.push_back(*destination.port);
      bound.listeners.push_back(end.vertex);
    }
    const Range range = end.about().range.value_or(Range{0, 1});
    const double min = track.min.value_or(range.min);
    gain = (track.max.value_or(range.max) - min) / (track.keys[1] - track.keys[0]);
    offset = min - gain * track.keys[0];
  }

  template <typename Music>
  std::shared_ptr<const void> bind_music() {
    auto bound = std::make_shared<nodes::Bound<Music>>();
    bound->music = content<Music>();
    bound->is_clocked = !wired_to("clock").empty();
    bound->listeners = wired_to("score");
    bound->score_ports = {vertex_.find("score", PortType::score)};
    for (const nodes::Track& track : bound->music->tracks) {
      add_outlet(track, *bound);
      if (track.channel >= 0) bound->channels |= 1U << track.channel;
    }
    if constexpr (std::is_same_v<Music, nodes::Song>) {
      for (const nodes::Song::Note& note : bound->music->notes)
        bound->channels |= 1U << note.channel;
    }
    return bound;
  }

  std::shared_ptr<const void> bind_map() {
    where_ = "the map";
    auto bindings = std::make_shared<nodes::ControllerMap::Bindings>();
    const auto entries = content<std::vector<nodes::MapEntry>>();
    for (const nodes::MapEntry& entry : *entries) {
      const Endpoint end = find(entry.port);
      if (end.vertex == nullptr) continue;
      const nodes::Scaling scaling = entry.scaling(end.about());
      if (end.about().type != PortType::control && end.about().type != PortType::trigger) {
        refuse(entry.port, {"'" + entry.port + "' is neither a control nor a trigger"});
      } else if (entry.curve == Curve::exponential && !scaling.is_exponential) {
        refuse(entry.port, {"the exponential curve for '" + entry.port + "' cannot reach 0",
                            {},
                            0,
                            R"(give it a "min" and a "max" of the same sign)"});
      } else if (entry.source.kind != nodes::Source::Kind::osc) {
        bindings->push_back({entry, link(end), scaling, node_of(end), end.port});
        if (entry.source.kind == nodes::Source::Kind::learn && engagement_.prefix.empty())
          assembly_.learner = {message_port(end), entry.port};
      }
    }
    return bindings;
  }

  [[nodiscard]] Result<CueList::Step> make_step(const Action& action, const Endpoint& end,
                                                int cue) const {
    const Port& port = end.about();
    Event event{0, 0, action.type};
    if (action.op == Action::Op::set) {
      auto set = event_for(port, 0, action.value);
      ORCHARD_TRY(set);
      event = *set;
      if (port.type == PortType::control && port.curve != Curve::integer)
        event.ramp_frames = std::llround(action.ramp_seconds * sample_rate_);
    } else {
      event.data = std::get<std::string>(action.value);
      const char* fault = event_fault(port, event);
      csound::ScoreBuffer unused;
      if (fault == nullptr && event.type == PortType::score)
        fault = csound::clean_score(event.data, unused);
      if (fault != nullptr) return fail(fault);
    }
    const std::string data(std::exchange(event.data, {}));
    event.port = message_port(end);
    return CueList::Step{cue, event, data, action.op == Action::Op::set};
  }

  /// A lane that has only the state before the first cue.
  CueList::Lane begin_lane(const Endpoint& end) {
    const Assembly::Member& member = assembly_.members.at(end.vertex->name);
    const Port& port = end.about();
    CueList::Lane lane{{{0, {0, message_port(end), port.type}}}, {}, {}, {}};
    if (port.type == PortType::control) {
      auto& first = assembly_.cued_values[end.vertex->ids[end.port]];
      if (!first)
        first = std::make_shared<std::atomic<double>>(assembly_.describe(end, {}).default_value);
      lane.first = first;
    } else if (port.type == PortType::text) {
      const auto set = member.values.find(port.name);
      if (set != member.values.end() && std::holds_alternative<std::string>(set->second))
        lane.steps[0].data = std::get<std::string>(set->second);
    } else {
      const auto trigger = [&](const char* name) {
        return link({end.vertex, end.vertex->find(name, PortType::trigger)}).port;
      };
      lane.player = node_of(end);
      lane.play = trigger("play");
      lane.steps[0].event.port = *trigger(member.starts ? "play" : "stop");
    }
    return lane;
  }

  [[nodiscard]] bool has_no_end(Vertex& vertex) const {
    if (const auto* document = document_in(vertex))
      return std::isinf(document->layout().score_seconds);
    const PortId loop = vertex.find("loop", PortType::control);
    return !vertex.plays_through ||
           (loop >= 0 && assembly_.describe({&vertex, loop}, {}).default_value != 0);
  }

  static bool is_start_or_stop(const Endpoint& end) {
    const PortId play = end.vertex->find("play", PortType::trigger);
    const PortId stop = end.vertex->find("stop", PortType::trigger);
    return play >= 0 && stop >= 0 && (end.port == play || end.port == stop);
  }

  void add_lanes(CueList::Show& show) {
    const auto end_of = [&](const CueList::Step& step) { return assembly_.ends[~step.event.port]; };
    std::set<const Vertex*> stopped;
    for (const CueList::Cue& cue : show.cues) {
      for (const CueList::Step& step : cue.steps) {
        if (end_of(step).about().name == "stop") stopped.insert(end_of(step).vertex);
      }
    }
    std::map<std::pair<const Vertex*, PortId>, std::size_t> places;
    for (CueList::Cue& cue : show.cues) {
      for (CueList::Step& step : cue.steps) {
        const Endpoint end = end_of(step);
        const bool is_switch =
            is_start_or_stop(end) && (stopped.contains(end.vertex) || has_no_end(*end.vertex));
        step.is_state = step.is_state || is_switch;
        if (!step.is_state) continue;
        const auto [place, is_new] =
            places.emplace(std::pair(end.vertex, is_switch ? -1 : end.port), show.lanes.size());
        if (is_new) show.lanes.push_back(begin_lane(end));
        show.lanes[place->second].steps.push_back(step);
      }
    }
  }

  std::shared_ptr<const void> bind_cues() {
    const auto cues = content<std::vector<Cue>>();
    auto show = std::make_shared<CueList::Show>();
    show->has_edits = has_edits(*cues) && engagement_.prefix.empty();
    if (engagement_.prefix.empty()) assembly_.cues_edit = show->has_edits;
    for (const Cue& cue : *cues) {
      where_ = "the cue '" + cue.name + "'";
      std::vector<CueList::Step>& steps = show->cues.emplace_back(CueList::Cue{cue.name, {}}).steps;
      for (const Action& action : cue.actions) {
        if (action.op != Action::Op::set && action.op != Action::Op::send) {
          if (!show->has_edits) refuse(cue.name, {"only the outermost patch may be edited"});
          continue;
        }
        const Endpoint end = find(action.port);
        if (end.vertex == nullptr) continue;
        auto step = make_step(action, end, static_cast<int>(show->cues.size()));
        if (!step) {
          refuse(action.port, {"cannot send to '" + action.port + "': " + step.error().cause});
          continue;
        }
        link(end);
        steps.push_back(std::move(*step));
      }
    }
    add_lanes(*show);
    return show;
  }

  const Engagement& engagement_;
  const double sample_rate_;
  Assembled& assembled_;
  std::vector<Mismatch>& mismatches_;
  Assembly& assembly_ = assembled_.assembly;
  const Part& part_ = *assembly_.members.at(engagement_.prefix + engagement_.name).part;
  Vertex& vertex_ = *part_.vertices.front();
  std::string where_ = "the node '" + engagement_.name + "'";
  std::set<PortId> linked_;
};

}  // namespace

std::vector<Mismatch> bind_performers(const std::vector<Engagement>& engagements,
                                      double sample_rate, Assembled& assembled) {
  std::multimap<std::string, Vertex*> transports;
  for (const Engagement& one : engagements) {
    const Part& part = *assembled.assembly.members.at(one.prefix + one.name).part;
    if (part.recipe.type == "transport")
      transports.emplace(one.prefix, part.vertices.front().get());
  }
  std::vector<Mismatch> mismatches;
  for (const Engagement& one : engagements)
    Binder(one, sample_rate, assembled, mismatches).run(transports);
  return mismatches;
}

}  // namespace orchard
