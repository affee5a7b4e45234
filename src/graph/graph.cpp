#include "graph/graph.hpp"

#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "core/errors.hpp"
#include "graph/order.hpp"

namespace orchard::graph {
namespace {

constexpr std::size_t max_waiting_schedules = 4096;
constexpr int max_latency_frames = 1 << 22;

struct LinkHash {
  std::size_t operator()(const Link& link) const {
    const auto mix = [](const Endpoint& end) {
      return std::hash<const Vertex*>()(end.vertex) +
             31 * static_cast<std::size_t>(end.port * 512 + end.channel);
    };
    return mix(link.from) * 1000003 + mix(link.to);
  }
};

/// For each link, the index of the wire that carries it already, or -1.
std::vector<int> match(const std::vector<Link>& links,
                       const std::vector<std::shared_ptr<Wire>>& wires) {
  std::vector<int> matches(links.size(), -1);
  // Most edits change only the middle of the list, so the common start and end are matched without
  // hashing.
  int first = 0;
  int link_end = static_cast<int>(links.size());
  int wire_end = static_cast<int>(wires.size());
  for (; first < std::min(link_end, wire_end) && links[first] == wires[first]->link; ++first)
    matches[first] = first;
  while (first < std::min(link_end, wire_end) && links[link_end - 1] == wires[wire_end - 1]->link) {
    matches[--link_end] = --wire_end;
  }
  std::unordered_multimap<Link, int, LinkHash> rest;
  for (int wire = first; wire < wire_end; ++wire) rest.emplace(wires[wire]->link, wire);
  for (int link = first; link < link_end; ++link) {
    if (const auto found = rest.extract(links[link])) matches[link] = found.mapped();
  }
  return matches;
}

bool lost_source_first(const Link& link, const Topology& topology) {
  const auto& order = topology.removal_order;
  const auto from = order.find(link.from.vertex);
  const auto to = order.find(link.to.vertex);
  return from != order.end() && to != order.end() && from->second < to->second;
}

/// An empty graph still has a sink, which writes silence.
std::deque<std::unique_ptr<Schedule>> first_schedule(ActiveGraph& active, const Format& format) {
  active.vertices = {std::make_shared<Vertex>("output", make_host_port_node(Direction::input, 0),
                                              std::vector<PortId>(), format, Vertex::Role::sink)};
  active.input_latencies = {0};
  std::deque<std::unique_ptr<Schedule>> schedules;
  schedules.push_back(plan(active, {}, format));
  return schedules;
}

/// Checks for a cycle, and works out how late each vertex's inputs are.
Result<ActiveGraph> align(const Topology& topology, std::vector<int>& delays) {
  const int count = static_cast<int>(topology.vertices.size());
  for (int vertex = 0; vertex < count; ++vertex) topology.vertices[vertex]->number = vertex;
  std::vector<Arc> arcs;
  arcs.reserve(topology.links.size());
  for (const Link& link : topology.links)
    arcs.push_back({link.from.vertex->number, link.to.vertex->number});

  const TopologicalOrder order = sort_topologically(count, arcs);
  if (!order.cycle.empty()) {
    std::string path;
    for (const int vertex : order.cycle)
      path += (path.empty() ? "" : " -> ") + topology.vertices[vertex]->name;
    return fail("that makes a cycle: " + path, {}, 0, "put a feedback node in the loop");
  }
  ActiveGraph active{topology.vertices, std::vector<int>(count), {}};
  const auto departure = [&](int vertex) {
    return active.input_latencies[vertex] + topology.vertices[vertex]->latency_frames;
  };
  const Groups entering(count, static_cast<int>(arcs.size()),
                        [&](int arc) { return arcs[arc].to; });
  for (const int vertex : order.sorted) {
    int& arrival = active.input_latencies[vertex];
    for (const int arc : entering[vertex]) arrival = std::max(arrival, departure(arcs[arc].from));
    if (topology.vertices[vertex]->latency_frames > max_latency_frames - arrival) {
      return fail("the latency at '" + topology.vertices[vertex]->name +
                  "' comes to more than 4194304 frames");
    }
    if (topology.vertices[vertex]->role == Vertex::Role::sink) active.latency_frames = arrival;
  }
  for (const Arc& arc : arcs)
    delays.push_back(active.input_latencies[arc.to] - departure(arc.from));
  return active;
}

}  // namespace

Graph::Graph(Format format)
    : format_(std::move(format)),
      schedules_(first_schedule(active_, format_)),
      runner_(format_, *schedules_.front()),
      adapter_(format_, runner_) {}

Result<Frame> Graph::commit(Topology topology, Frame frame) {
  free_old_schedules();
  // Offline, the sender is the only thread that could empty the queue.
  if (schedules_.size() > max_waiting_schedules && !format_.settings.offline) {
    return fail("too many edits are waiting for the audio thread");
  }
  std::vector<int> delays;
  auto active = align(topology, delays);
  ORCHARD_TRY(active);

  Change change;
  change.frame = std::max({frame, runner_.computed.load(), schedules_.back()->change.frame});
  change.fading_out = std::make_shared<FadingOut>();
  rewire(topology, delays, *active, change);
  change.new_vertices = std::move(topology.new_vertices);
  active_ = std::move(*active);

  const Frame when = change.frame;
  if (format_.settings.offline) {
    // Going by the edit's own time keeps the result free of the block size.
    std::erase_if(fading_out_, [&](const auto& gone) {
      return gone->planned_end + format_.period_frames <= when;
    });
  }
  change.fading_out->planned_end =
      when + format_.fade_frames() + 2 * static_cast<Frame>(format_.period_frames);
  if (!change.fading_out->vertices.empty() || !change.fading_out->closing.empty())
    fading_out_.push_back(change.fading_out);
  append(std::move(change));
  // Offline, the caller is the audio thread too, so it adopts the schedules here and a burst of
  // edits does not pile up.
  if (format_.settings.offline) runner_.adopt_due_schedules();
  return when;
}

/// Keeps each wire whose link and delay are unchanged, and notes in `change` how the others come
/// and go: with a fade, or at once.
void Graph::rewire(const Topology& topology, const std::vector<int>& delays, ActiveGraph& active,
                   Change& change) const {
  // `align` has just numbered the topology's vertices.
  const auto stays = [&](const Vertex* vertex) {
    return vertex->number < std::ssize(topology.vertices) &&
           topology.vertices[vertex->number].get() == vertex;
  };
  std::unordered_set<const Vertex*> successors;
  std::unordered_set<const Vertex*> newcomers;
  for (const NewVertex& arrival : topology.new_vertices) {
    newcomers.insert(arrival.vertex);
    if (arrival.predecessor != nullptr) successors.insert(arrival.vertex);
  }
  // Audio into a vertex that is crossfaded with another needs no fade of its own, on either side.
  const auto is_through = [](const Link& link) {
    const PortType type = link.to.about().type;
    return link.to.vertex->role == Vertex::Role::inner &&
           (type < PortType::trigger || type > PortType::text);
  };

  const std::vector<int> matches = match(topology.links, active_.wires);
  std::vector<bool> is_kept(active_.wires.size());
  for (std::size_t i = 0; i < topology.links.size(); ++i) {
    const Link& link = topology.links[i];
    if (matches[i] >= 0 && active_.wires[matches[i]]->delay == delays[i]) {
      is_kept[matches[i]] = true;
      active.wires.push_back(active_.wires[matches[i]]);
      continue;
    }
    Wire* wire = active.wires.emplace_back(std::make_shared<Wire>(link, delays[i], format_)).get();
    const bool cuts = (is_through(link) && successors.contains(link.to.vertex)) ||
                      (newcomers.contains(link.to.vertex) &&
                       link.to.vertex->node->wire_fade(link.to.port) == WireFade::cut_if_new);
    (cuts && !std::ranges::binary_search(topology.late_links, i) ? change.cutting_in
                                                                 : change.fading_in)
        .push_back(wire);
  }

  FadingOut& fading_out = *change.fading_out;
  for (std::size_t i = 0; i < active_.wires.size(); ++i) {
    if (is_kept[i]) continue;
    const Link& link = active_.wires[i]->link;
    const bool is_held =
        is_through(link) && !stays(link.to.vertex) && !lost_source_first(link, topology);
    (is_held ? fading_out.held : fading_out.closing).push_back(active_.wires[i]);
  }
  for (const auto& vertex : active_.vertices) {
    if (!stays(vertex.get())) fading_out.vertices.push_back(vertex);
  }
}

void Graph::append(Change change) {
  auto schedule = plan(active_, fading_out_, format_);
  schedule->change = std::move(change);
  schedules_.back()->next.store(schedule.get(), std::memory_order_release);
  schedules_.push_back(std::move(schedule));
}

void Graph::free_old_schedules() {
  const Schedule* current = runner_.current.load(std::memory_order_acquire);
  while (schedules_.front().get() != current) schedules_.pop_front();
}

void Graph::service(std::vector<Message>& messages) {
  for (const auto& gone : fading_out_) {
    for (const auto& vertex : gone->vertices) vertex->node->service(messages);
  }
  for (const auto& vertex : active_.vertices) vertex->node->service(messages);
  free_old_schedules();

  const Frame computed = runner_.computed.load(std::memory_order_acquire);
  const auto has_faded = [&](const auto& gone) {
    return gone->end.load(std::memory_order_acquire) <= computed;
  };
  if (schedules_.size() == 1 && std::erase_if(fading_out_, has_faded) > 0) append({});
  if (runner_.has_muted && !std::exchange(has_reported_muting_, true)) {
    messages.push_back({Level::warning, {"NaN or infinity from a device was muted at the output"}});
  }
  if (runner_.lost_events.load(std::memory_order_relaxed) > 0) {
    messages.push_back({Level::warning,
                        {std::to_string(runner_.lost_events.exchange(0)) +
                         " events did not suit their ports or found no room, and were dropped"}});
  }
}

}  // namespace orchard::graph
