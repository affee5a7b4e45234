#include "graph/runner.hpp"

#include <utility>

#include "core/real_time.hpp"

namespace orchard::graph {
namespace {

// Reading the clock costs as much as a small node, so only some runs are timed.
constexpr unsigned runs_between_timings = 16;
// Workers are used only if they save this much, since moving buffers between cores also takes time.
constexpr float worthwhile_seconds = 10e-6F;
constexpr int pieces_for_each_thread = 16;

void run_tasks(const Run& run, std::span<const Schedule::Task> tasks, int thread) noexcept {
  Schedule::ThreadScratch& scratch = run.schedule->thread_scratch[thread];
  for (const Schedule::Task& task : tasks) {
    for (const Schedule::Step& step : task) run_step(run, step, scratch);
  }
}

struct SharedStage {
  const Run& run;
  std::span<const Schedule::Task> tasks;
  std::size_t pieces;
};

void run_piece(const void* state, int piece, int thread) noexcept ORCHARD_NONBLOCKING {
  const auto& [run, tasks, pieces] = *static_cast<const SharedStage*>(state);
  const std::size_t first = tasks.size() * piece / pieces;
  run_tasks(run, tasks.subspan(first, tasks.size() * (piece + 1) / pieces - first), thread);
}

/// The seconds a frame that running a stage's tasks in parallel would save, by their measured
/// costs.
float parallel_saving(const Schedule::Stage& stage, int threads) noexcept {
  float total = 0;
  float longest = 0;
  for (const Schedule::Task& task : stage.tasks) {
    float cost = 0;
    for (const Schedule::Step& step : task)
      cost += step.vertex->cost.load(std::memory_order_relaxed);
    total += cost;
    longest = std::max(longest, cost);
  }
  return total - std::max(longest, total / static_cast<float>(threads));
}

void mark_driven(const Schedule& schedule, bool is_driven) noexcept {
  for (const Schedule::Step* step : schedule.driven) {
    for (const Schedule::DrivenControl& drive : step->driven_controls)
      step->vertex->controls[drive.port].is_driven = is_driven;
  }
}

/// Gives a new vertex the control values of the one that it replaces, and triggers `play` if asked.
void start_new_vertex(const NewVertex& added, Frame frame, int input_latency) noexcept {
  Vertex& vertex = *added.vertex;
  for (const auto& [old_port, port] : added.inherited) {
    const auto& value = added.predecessor->controls[old_port].set_value;
    if (value) vertex.deliver(Event::set(0, port, *value), 0, port);
  }
  if (!added.starts) return;
  // A node that can only start on its grid starts early, rather than miss its first input.
  const Frame heard = frame + input_latency;
  const Frame start = std::max(frame, heard - heard % vertex.node->play_grid_frames());
  vertex.deliver(Event::trigger(0, 0), start, vertex.find("play", PortType::trigger));
}

}  // namespace

Runner::Runner(const Format& format, Schedule& first)
    : queue(format.settings.event_capacity),
      current(&first),
      format_(format),
      period_(format.period_frames),
      adapter_latency_(format.adapter_latency()),
      schedule_(&first),
      sent_(2 * static_cast<std::size_t>(format.settings.event_capacity)),
      workers_(format.settings.threads - 1, !format.settings.offline) {}

void Runner::take_over(Schedule& next) noexcept {
  mark_driven(*schedule_, false);
  mark_driven(next, true);
  for (Wire* wire : next.severed) wire->sever();

  const Change& change = next.change;
  const Frame frame = std::max(change.frame, position_);
  // Nothing fades at frame 0, since there is no earlier sound to click against.
  const Frame fade = frame == 0 ? 0 : format_.fade_frames();
  for (const NewVertex& added : change.new_vertices) {
    const Vertex& vertex = *added.vertex;
    start_new_vertex(added, frame,
                     vertex.ids.empty() ? 0 : next.routes[vertex.ids[0]].input_latency);
  }
  for (Wire* wire : change.fading_in) wire->open(frame, fade);
  for (Wire* wire : change.cutting_in) wire->open(position_, 0);
  if (change.fading_out) {
    for (const auto& wire : change.fading_out->closing) wire->close(frame, fade);
    for (const auto& vertex : change.fading_out->vertices) {
      // Stopping a removed node makes it end the MIDI notes that it has started in other nodes.
      const PortId stop = vertex->find("stop", PortType::trigger);
      if (stop >= 0) vertex->deliver(Event::trigger(0, 0), frame + fade, stop);
    }
    change.fading_out->end.store(frame + fade + 2 * period_, std::memory_order_release);
  }
  for (Schedule::Stage& stage : next.stages) {
    if (format_.settings.threads > 1)
      stage.parallel_saving = parallel_saving(stage, format_.settings.threads);
  }
  schedule_ = &next;
  current.store(&next, std::memory_order_release);
}

Schedule* Runner::adopt_due_schedules() noexcept {
  is_swap_overdue_ = false;
  while (Schedule* next = schedule_->next.load(std::memory_order_acquire)) {
    if (floor_period(next->change.frame) > position_) return next;
    is_swap_overdue_ = next->needs_whole_periods && position_ % period_ != 0;
    if (is_swap_overdue_) return next;
    take_over(*next);
  }
  return nullptr;
}

void Runner::deliver(const Event& event, Frame frame) noexcept {
  const auto& routes = schedule_->routes;
  if (static_cast<std::size_t>(event.port) < routes.size()) {
    const Schedule::Route& route = routes[event.port];
    if (route.vertex != nullptr &&
        route.vertex->deliver(event, frame + route.input_latency, route.port))
      return;
  }
  lost_events.fetch_add(1, std::memory_order_relaxed);
}

void Runner::deliver_queued(Frame end) noexcept {
  while (const Event* event = is_swap_overdue_ ? nullptr : queue.peek(end)) {
    deliver(*event, std::max(event->frame, position_));
    queue.pop();
  }
}

std::optional<double> Runner::value(PortId port) const noexcept {
  if (static_cast<std::size_t>(port) >= schedule_->routes.size()) return {};
  const Schedule::Route& route = schedule_->routes[port];
  if (route.vertex == nullptr || route.vertex->ports[route.port].type != PortType::control)
    return {};
  return route.vertex->node->value(route.port);
}

void Runner::open_block(Frame start, int frames, std::span<const Event> events) noexcept {
  sent_.drop_before(start);
  // The queue is read before the schedules, so that an event always finds the schedule that was
  // committed before it.
  queue.begin_block();
  adopt_due_schedules();
  // Queued events were sent first, so on the same frame the block's own events override them.
  deliver_queued(position_ + 1);
  const Frame last = start + std::max(frames, 1) - 1;
  for (const Event& event : events) deliver(event, std::clamp(event.frame, start, last));
}

void Runner::close_block(Frame end) noexcept {
  queue.end_block();
  computed.store(position_, std::memory_order_release);
  has_unsent.store(!sent_.empty() && sent_.events().back().frame >= end, std::memory_order_relaxed);
}

int Runner::next_run(int wanted) noexcept {
  const Schedule* next = adopt_due_schedules();
  const int phase = static_cast<int>(position_ % period_);
  Frame frames = std::min(wanted, schedule_->max_frames - phase);
  if (next != nullptr) {
    frames = std::min(
        frames, is_swap_overdue_ ? period_ - phase : floor_period(next->change.frame) - position_);
  }
  if (schedule_->needs_whole_periods) frames = std::max<Frame>(period_, floor_period(frames));
  return static_cast<int>(frames);
}

void Runner::run_stage(const Run& run, Schedule::Stage& stage) noexcept {
  const int threads = format_.settings.threads;
  if (stage.parallel_saving * static_cast<float>(run.frames) > worthwhile_seconds) {
    const int pieces =
        std::min(static_cast<int>(stage.tasks.size()), threads * pieces_for_each_thread);
    const SharedStage shared{run, stage.tasks, static_cast<std::size_t>(pieces)};
    workers_.share(run_piece, &shared, pieces);
  } else {
    run_tasks(run, stage.tasks, 0);
  }
  if (run.is_timed && threads > 1) stage.parallel_saving = parallel_saving(stage, threads);
}

/// Copies the events that nodes sent in this run to `sent_`, delayed to line up with the audio.
void Runner::collect_sent_events() noexcept {
  bool has_sent = false;
  for (Schedule::ThreadScratch& scratch : schedule_->thread_scratch)
    has_sent |= std::exchange(scratch.has_sent, false);
  if (!has_sent) return;
  for (const Schedule::Step* step : schedule_->senders) {
    const Vertex& vertex = *step->vertex;
    if (vertex.outbox.empty()) continue;
    const int lead =
        std::max(0, schedule_->latency_frames - step->input_latency - vertex.latency_frames);
    for (const Event& event : vertex.outbox.events()) {
      const bool is_for_wires =
          event.port < 0 || event.type == PortType::control || event.type > PortType::text;
      if (is_for_wires || (step->is_fading_out && event.type != PortType::midi)) continue;
      if (sent_.push(event, event.frame + lead + adapter_latency_, vertex.ids[event.port]))
        continue;
      lost_events.fetch_add(1, std::memory_order_relaxed);
    }
  }
}

void Runner::run(std::span<const float* const> inputs, int input_offset,
                 std::span<float* const> outputs, int output_offset, int frames) noexcept {
  deliver_queued(position_ + frames);
  const Run run{
      schedule_, position_,    frames,  period_,       runs_++ % runs_between_timings == 0,
      inputs,    input_offset, outputs, output_offset, &lost_events};
  for (Schedule::Stage& stage : schedule_->stages) run_stage(run, stage);
  if (!run_sinks(run)) has_muted.store(true, std::memory_order_relaxed);
  collect_sent_events();
  position_ += frames;
}

}  // namespace orchard::graph
