#include "graph/planner.hpp"

#include <memory>
#include <set>

#include "graph/order.hpp"

namespace orchard::graph {
namespace {

constexpr int none = -1;
constexpr int several = -2;
constexpr int line_floats = 16;
constexpr std::size_t vertices_in_cache = 32;

void note_neighbour(int& known, int neighbour) {
  known = known == none || known == neighbour ? neighbour : several;
}

/// Calls `fill`, which appends to `all`, and returns the new items. `all` must have reserved its
/// final capacity, or earlier spans would dangle.
template <typename T, typename Fill>
std::span<T> append(std::vector<T>& all, Fill fill) {
  const std::size_t first = all.size();
  fill();
  return std::span(all).subspan(first);
}

class Planner {
 public:
  Planner(const ActiveGraph& active, std::span<const std::shared_ptr<FadingOut>> fading_out,
          const Format& format)
      : active_(active), format_(format), vertices_(schedule_->vertices), wires_(schedule_->wires) {
    vertices_ = active.vertices;
    wires_ = active.wires;
    for (const auto& gone : fading_out) {
      vertices_.insert(vertices_.end(), gone->vertices.begin(), gone->vertices.end());
      wires_.insert(wires_.end(), gone->closing.begin(), gone->closing.end());
      wires_.insert(wires_.end(), gone->held.begin(), gone->held.end());
    }
  }

  std::unique_ptr<Schedule> run() {
    form_tasks(sort_vertices());
    reserve();
    const int count = static_cast<int>(arcs_.size());
    const Groups entering(vertex_count(), count, [&](int arc) { return arcs_[arc].to; });
    const Groups outgoing(vertex_count(), count, [&](int arc) { return arcs_[arc].from; });
    const Groups stages(stage_count_ + 1, vertex_count(),
                        [&](int vertex) { return plans_[vertex].stage; });
    std::vector<std::vector<Slot>> freed_after(stage_count_ + 1);
    Schedule& schedule = *schedule_;

    for (int stage = 0; stage <= stage_count_; ++stage) {
      const std::size_t first_step = schedule.all_steps.size();
      const auto tasks = append(schedule.all_tasks, [&] {
        for (const int head : stages[stage]) {
          if (plans_[head].follows) continue;
          schedule.all_tasks.emplace_back(append(schedule.all_steps, [&] {
            for (int vertex = head, side = 0; vertex != none;
                 vertex = plans_[vertex].next, side = 1 - side) {
              add_step(vertex, side, entering[vertex], outgoing[vertex], freed_after);
            }
          }));
        }
      });
      if (stage == stage_count_) {
        schedule.sinks = std::span(schedule.all_steps).subspan(first_step);
      } else {
        schedule.stages.push_back({tasks});
      }
      free_.insert(free_.end(), freed_after[stage].begin(), freed_after[stage].end());
    }
    finish();
    return std::move(schedule_);
  }

 private:
  /// Where one vertex goes in the schedule. A neighbour is a vertex's number, `none` or `several`.
  struct VertexPlan {
    int predecessor = none;
    int successor = none;
    int next = none;       // the vertex that runs next in the same task
    bool follows = false;  // whether it continues its predecessor's task
    int stage = 0;
    std::span<const Slot> outputs = {};
  };

  [[nodiscard]] int vertex_count() const { return static_cast<int>(vertices_.size()); }
  [[nodiscard]] bool is_sink(int vertex) const {
    return vertices_[vertex]->role == Vertex::Role::sink;
  }

  /// Sorts the vertices. A wire that is fading out may form a cycle with new wires, and is then
  /// severed.
  std::vector<int> sort_vertices() {
    for (int vertex = 0; vertex < vertex_count(); ++vertex) vertices_[vertex]->number = vertex;
    for (const auto& wire : wires_) {
      arcs_.push_back({wire->link.from.vertex->number, wire->link.to.vertex->number,
                       arcs_.size() >= active_.wires.size()});
    }
    TopologicalOrder order = sort_topologically(vertex_count(), arcs_);
    is_severed_.resize(arcs_.size());
    for (const int arc : order.broken) {
      is_severed_[arc] = true;
      schedule_->severed.push_back(wires_[arc].get());
    }
    return std::move(order.sorted);
  }

  /// Assigns vertices to tasks and stages. A vertex continues its predecessor's task if it has no
  /// other predecessor, and that vertex has no other successor.
  void form_tasks(const std::vector<int>& sorted) {
    plans_.resize(vertices_.size());
    for (std::size_t arc = 0; arc < arcs_.size(); ++arc) {
      if (is_severed_[arc]) continue;
      note_neighbour(plans_[arcs_[arc].to].predecessor, arcs_[arc].from);
      note_neighbour(plans_[arcs_[arc].from].successor, arcs_[arc].to);
    }
    const Groups entering(vertex_count(), static_cast<int>(arcs_.size()),
                          [&](int arc) { return arcs_[arc].to; });
    for (const int vertex : sorted) {
      VertexPlan& vertex_plan = plans_[vertex];
      if (is_sink(vertex)) continue;
      vertex_plan.follows =
          vertex_plan.predecessor >= 0 && plans_[vertex_plan.predecessor].successor == vertex;
      if (vertex_plan.follows) plans_[vertex_plan.predecessor].next = vertex;
      for (const int arc : entering[vertex]) {
        if (is_severed_[arc]) continue;
        vertex_plan.stage = std::max(vertex_plan.stage,
                                     plans_[arcs_[arc].from].stage + (vertex_plan.follows ? 0 : 1));
      }
      stage_count_ = std::max(stage_count_, vertex_plan.stage + 1);
    }
    for (int vertex = 0; vertex < vertex_count(); ++vertex) {
      if (is_sink(vertex)) plans_[vertex].stage = stage_count_;
    }
  }

  // Spans point into these vectors as they fill, so none may grow.
  void reserve() {
    std::size_t inputs = 0;
    std::size_t outputs = 0;
    std::size_t feeds = wires_.size();
    for (const auto& vertex : vertices_) {
      inputs += vertex->input_channels;
      outputs += vertex->output_channels;
      most_inputs_ = std::max(most_inputs_, vertex->input_channels);
      most_outputs_ = std::max(most_outputs_, vertex->output_channels);
    }
    for (const auto& wire : wires_) feeds += wire->to.channels;
    Schedule& schedule = *schedule_;
    schedule.all_tasks.reserve(vertices_.size());
    schedule.all_steps.reserve(vertices_.size());
    schedule.all_inputs.reserve(inputs);
    schedule.all_outputs.reserve(outputs);
    schedule.all_feeds.reserve(feeds);
    schedule.all_driven_controls.reserve(wires_.size());
    schedule.all_event_wires.reserve(wires_.size());
    schedule.all_wired_controls.reserve(wires_.size());
  }

  /// Each thread's scratch has three sets of buffers. The steps of a task write to sets 0 and 1 in
  /// turn, and set 2 holds the sums of wires into inputs.
  [[nodiscard]] Slot scratch_slot(int set, int channel) const {
    return -1 - set * most_outputs_ - channel;
  }

  [[nodiscard]] Schedule::Feed feed(int arc, int source_lane, int lane) const {
    const Wire::Shape& from = wires_[arc]->from;
    const bool has_audio = from.type == PortType::audio && !is_severed_[arc];
    // Shared slot 0 is always silent.
    return {wires_[arc].get(),
            has_audio ? plans_[arcs_[arc].from].outputs[from.first_channel + source_lane] : 0,
            lane};
  }

  void add_inputs(Schedule::Step& step, std::span<const int> entering) {
    Schedule& schedule = *schedule_;
    step.inputs = append(schedule.all_inputs, [&] {
      for (int channel = 0; channel < step.vertex->input_channels; ++channel) {
        const auto feeds = append(schedule.all_feeds, [&] {
          for (const int arc : entering) {
            const Wire& wire = *wires_[arc];
            const int lane = channel - wire.to.first_channel;
            if (wire.to.type != PortType::audio || lane < 0 || lane >= wire.to.channels) continue;
            const int source = source_channel(lane, wire.from.channels);
            if (source >= 0) schedule.all_feeds.push_back(feed(arc, source, lane));
          }
        });
        schedule.all_inputs.push_back({feeds, scratch_slot(2, channel)});
      }
    });
    step.driven_controls = append(schedule.all_driven_controls, [&] {
      std::set<PortId> driven;
      for (const int arc : entering) {
        if (wires_[arc]->to.type == PortType::control) driven.insert(wires_[arc]->link.to.port);
      }
      for (const PortId port : driven) {
        const auto feeds = append(schedule.all_feeds, [&] {
          for (const int arc : entering) {
            const Wire& wire = *wires_[arc];
            if (wire.to.type == PortType::control && wire.link.to.port == port)
              schedule.all_feeds.push_back(feed(arc, 0, 0));
          }
        });
        schedule.all_driven_controls.push_back({port, feeds});
      }
    });
    step.event_wires = append(schedule.all_event_wires, [&] {
      for (const int arc : entering) {
        Wire* wire = wires_[arc].get();
        if (wire->to.type >= PortType::trigger) schedule.all_event_wires.push_back(wire);
      }
    });
  }

  void add_step(int vertex, int side, std::span<const int> entering, std::span<const int> outgoing,
                std::vector<std::vector<Slot>>& freed_after) {
    Schedule& schedule = *schedule_;
    Schedule::Step& step = schedule.all_steps.emplace_back(Schedule::Step{vertices_[vertex].get()});
    step.is_fading_out = vertex >= std::ssize(active_.vertices);
    step.input_latency = step.is_fading_out ? 0 : active_.input_latencies[vertex];
    add_inputs(step, entering);

    int last_use = 0;
    std::vector<PortId>& wired = schedule.all_wired_controls;
    step.wired_controls = append(wired, [&] {
      const auto first = std::ssize(wired);
      for (const int arc : outgoing) {
        const Endpoint& from = wires_[arc]->link.from;
        if (!is_severed_[arc]) last_use = std::max(last_use, plans_[arcs_[arc].to].stage);
        if (wires_[arc]->from.type != PortType::control) continue;
        if (std::find(wired.begin() + first, wired.end(), from.port) == wired.end())
          wired.push_back(from.port);
      }
    });
    // An output needs a shared buffer only if a later stage, on any thread, reads it.
    const bool is_shared = last_use > plans_[vertex].stage;
    plans_[vertex].outputs = step.outputs = append(schedule.all_outputs, [&] {
      for (int channel = 0; channel < step.vertex->output_channels; ++channel) {
        if (is_shared && free_.empty()) free_.push_back(shared_count_++);
        schedule.all_outputs.push_back(is_shared ? free_.back() : scratch_slot(side, channel));
        if (!is_shared) continue;
        freed_after[last_use].push_back(free_.back());
        free_.pop_back();
      }
    });
  }

  void finish() {
    Schedule& schedule = *schedule_;
    schedule.latency_frames = active_.latency_frames;
    schedule.max_frames = format_.run_frames();
    for (const Schedule::Step& step : schedule.all_steps) {
      const Vertex& vertex = *step.vertex;
      if (vertex.closes_loop) schedule.max_frames = format_.period_frames;
      schedule.checks_output |= !vertex.is_always_finite;
      schedule.needs_whole_periods |= vertex.needs_whole_periods;
      if (vertex.sends_events) schedule.senders.push_back(&step);
      if (!step.driven_controls.empty()) schedule.driven.push_back(&step);
      for (PortId port = 0; port < std::ssize(vertex.ids); ++port) {
        const auto id = static_cast<std::size_t>(vertex.ids[port]);
        if (id >= schedule.routes.size()) schedule.routes.resize(id + 1);
        if (!step.is_fading_out || schedule.routes[id].vertex == nullptr) {
          schedule.routes[id] = {step.vertex, port, step.input_latency};
        }
      }
    }
    make_buffers();
    if (vertices_.size() > vertices_in_cache) list_hot_memory();
  }

  /// Gives each step the cache lines to prefetch for the step after it.
  void list_hot_memory() {
    Schedule& schedule = *schedule_;
    std::vector<const void*>& lines = schedule.all_lines;
    const auto add_wires = [&](std::span<const Schedule::Feed> feeds) {
      for (const Schedule::Feed& feed : feeds) feed.wire->list(lines);
    };
    std::vector<std::size_t> ends{0};
    // Sinks are left out: a sink may have very many wires, and reads them in one loop.
    const std::size_t count = schedule.all_steps.size() - schedule.sinks.size();
    for (std::size_t next = 1; next < count; ++next) {
      const Schedule::Step& step = schedule.all_steps[next];
      lines.insert(lines.end(), step.vertex->hot.lines().begin(), step.vertex->hot.lines().end());
      for (const Schedule::Input& input : step.inputs) add_wires(input.feeds);
      for (const Schedule::DrivenControl& drive : step.driven_controls) {
        lines.push_back(&step.vertex->controls[drive.port].driven_value);
        add_wires(drive.feeds);
      }
      ends.push_back(lines.size());
    }
    for (std::size_t i = 0; i + 1 < ends.size(); ++i)
      schedule.all_steps[i].next_lines = std::span(lines).subspan(ends[i], ends[i + 1] - ends[i]);
  }

  void make_buffers() {
    Schedule& schedule = *schedule_;
    // Each buffer takes an odd number of whole cache lines, so that they fall in different cache
    // sets.
    const std::size_t stride =
        ((schedule.max_frames + line_floats - 1) / line_floats | 1U) * line_floats;
    const int scratch_buffers = 2 * most_outputs_ + most_inputs_;
    const int threads = format_.settings.threads;
    schedule.samples.resize(stride * (shared_count_ + threads * scratch_buffers) + line_floats);
    void* first = schedule.samples.data();
    std::size_t room = schedule.samples.size() * sizeof(float);
    auto* next =
        static_cast<float*>(std::align(line_floats * sizeof(float), sizeof(float), first, room));
    schedule.silence = next;
    const auto deal = [&](std::vector<Buffer>& buffers, int count) {
      for (int i = 0; i < count; ++i, next += stride) buffers.push_back({next, true});
    };
    deal(schedule.buffers, shared_count_);
    schedule.thread_scratch.resize(threads);
    for (Schedule::ThreadScratch& scratch : schedule.thread_scratch) {
      deal(scratch.buffers, scratch_buffers);
      scratch.inputs.resize(most_inputs_);
      scratch.outputs.resize(most_outputs_);
      std::size_t events = 0;
      for (const Schedule::Step* step : schedule.driven) {
        events = std::max(events, step->vertex->inbox.capacity() +
                                      step->driven_controls.size() *
                                          (schedule.max_frames / format_.period_frames + 1));
      }
      scratch.events.reserve(events);
    }
  }

  const ActiveGraph& active_;
  const Format& format_;
  std::unique_ptr<Schedule> schedule_ = std::make_unique<Schedule>();
  std::vector<std::shared_ptr<Vertex>>& vertices_;
  std::vector<std::shared_ptr<Wire>>& wires_;
  std::vector<Arc> arcs_;  // one for each wire
  std::vector<bool> is_severed_;
  std::vector<VertexPlan> plans_;
  int stage_count_ = 0;  // the sinks form one more stage after these
  int most_inputs_ = 0;
  int most_outputs_ = 0;
  int shared_count_ = 1;
  std::vector<Slot> free_;
};

}  // namespace

std::unique_ptr<Schedule> plan(const ActiveGraph& active,
                               std::span<const std::shared_ptr<FadingOut>> fading_out,
                               const Format& format) {
  return Planner(active, fading_out, format).run();
}

}  // namespace orchard::graph
