#include "graph/step.hpp"

#include <chrono>

namespace orchard::graph {
namespace {

using Step = Schedule::Step;
using ThreadScratch = Schedule::ThreadScratch;

Buffer& buffer(const Run& run, ThreadScratch& scratch, Slot slot) noexcept {
  return slot >= 0 ? run.schedule->buffers[slot] : scratch.buffers[-1 - slot];
}

/// A buffer's samples, or null if it is silent.
const float* samples(const Run& run, ThreadScratch& scratch, Slot slot) noexcept {
  const Buffer& found = buffer(run, scratch, slot);
  return found.is_silent ? nullptr : found.samples;
}

/// Sums the wires into one input channel. Returns null if all are silent.
const float* gather(const Run& run, const Schedule::Input& input, ThreadScratch& scratch) noexcept {
  if (input.feeds.size() == 1 && input.feeds[0].wire->is_plain(run.start)) {
    const Schedule::Feed& feed = input.feeds[0];
    const float* source = samples(run, scratch, feed.slot);
    feed.wire->pass(feed.lane, source, run.frames);
    return source;
  }
  float* sum = buffer(run, scratch, input.sum).samples;
  bool has_sum = false;
  for (const Schedule::Feed& feed : input.feeds) {
    has_sum = feed.wire->mix(feed.lane, samples(run, scratch, feed.slot), run.start, run.frames,
                             sum, has_sum);
  }
  return has_sum ? sum : nullptr;
}

/// The weight of the wires in a control's value, from 0 to 1. The host's value has the rest, so the
/// two crossfade while a wire fades.
double share(const Schedule::DrivenControl& drive, Frame frame) noexcept {
  double total = 0;
  for (const Schedule::Feed& feed : drive.feeds) total += feed.wire->gain(frame);
  return std::min(total, 1.0);
}

/// Appends an event for each driven control whose value changes in the period that starts at
/// `frame`.
void drive_period(const Step& step, Frame frame, std::vector<Event>& events) noexcept {
  for (const Schedule::DrivenControl& drive : step.driven_controls) {
    Vertex::Control& control = step.vertex->controls[drive.port];
    double wired = 1;
    double value = 0;
    if (drive.feeds.size() == 1 && drive.feeds[0].wire->is_plain(frame)) {
      value = drive.feeds[0].wire->value(frame);
    } else {
      const Port& port = step.vertex->ports[drive.port];
      wired = share(drive, frame);
      value = (1 - wired) * constrain(port, control.set_value.value_or(port.default_value));
      for (const Schedule::Feed& feed : drive.feeds)
        value += feed.wire->gain(frame) * feed.wire->value(frame);
    }
    if (wired == 0 && !control.driven_value) continue;
    if (value != control.driven_value && std::isfinite(value))
      events.emplace_back(frame, drive.port, PortType::control, value);
    control.driven_value = value;
    if (!(wired > 0)) control.driven_value.reset();
  }
}

/// The fast path for one control with one plain wire: does the work of `drive_period` for every
/// period from `first`.
void drive_plainly(const Run& run, const Step& step, Frame first,
                   std::vector<Event>& events) noexcept {
  const PortId port = step.driven_controls[0].port;
  Wire& wire = *step.driven_controls[0].feeds[0].wire;
  const Frame end = run.start + run.frames;
  if (first >= end) return;
  std::optional<double>& driven = step.vertex->controls[port].driven_value;
  double last = driven.value_or(std::numeric_limits<double>::quiet_NaN());
  for (Frame frame = first; frame < end; frame += run.period_frames) {
    const double value = wire.value(frame);
    if (std::exchange(last, value) != value && std::isfinite(value))
      events.emplace_back(frame, port, PortType::control, value);
  }
  driven = last;
}

/// Merges the inbox's events with the wires' values for every period from `first`.
void drive_with_events(const Run& run, const Step& step, Frame first, std::span<const Event> given,
                       std::vector<Event>& events) noexcept {
  auto next = given.begin();
  for (Frame frame = first;; frame += run.period_frames) {
    for (; next != given.end() && next->frame <= frame; ++next) {
      const auto drive =
          std::ranges::find(step.driven_controls, next->port, &Schedule::DrivenControl::port);
      if (drive != step.driven_controls.end())
        step.vertex->controls[next->port].set_value = next->value;
      if (drive == step.driven_controls.end() || share(*drive, frame) == 0) events.push_back(*next);
    }
    if (frame >= run.start + run.frames) return;
    drive_period(step, frame, events);
  }
}

/// Returns the inbox's events, with the wires' values replacing the host's for each driven control.
std::span<const Event> drive_controls(const Run& run, const Step& step, ThreadScratch& scratch,
                                      std::span<const Event> given) noexcept {
  for (const Schedule::DrivenControl& drive : step.driven_controls) {
    for (const Schedule::Feed& feed : drive.feeds) {
      feed.wire->gather_values(samples(run, scratch, feed.slot), run.start, run.frames);
    }
  }
  scratch.events.clear();
  const Frame period = run.period_frames;
  const Frame first = (run.start + period - 1) / period * period;
  const auto feeds = step.driven_controls[0].feeds;
  if (given.empty() && step.driven_controls.size() == 1 && feeds.size() == 1 &&
      feeds[0].wire->is_plain(first)) {
    drive_plainly(run, step, first, scratch.events);
  } else {
    drive_with_events(run, step, first, given, scratch.events);
  }
  for (const Schedule::DrivenControl& drive : step.driven_controls) {
    for (const Schedule::Feed& feed : drive.feeds) feed.wire->keep_values();
  }
  return scratch.events;
}

void meter(Vertex& vertex, std::size_t channel, const float* samples, int frames) noexcept {
  float peak = 0;
  for (int i = 0; samples != nullptr && i < frames; ++i)
    peak = std::max(peak, std::abs(samples[i]));
  std::atomic<float>& shown = vertex.peaks[channel];
  if (peak > shown.load(std::memory_order_relaxed)) shown.store(peak, std::memory_order_relaxed);
}

void read_host(const Run& run, const Step& step, ThreadScratch& scratch) noexcept {
  for (int channel = 0; channel < std::ssize(step.outputs); ++channel) {
    Buffer& output = buffer(run, scratch, step.outputs[channel]);
    const int source = source_channel(channel, static_cast<int>(run.inputs.size()));
    output.is_silent = source < 0;
    if (output.is_silent) continue;
    const float* input = run.inputs[source] + run.input_offset;
    for (int i = 0; i < run.frames; ++i) output.samples[i] = std::isfinite(input[i]) ? input[i] : 0;
  }
}

void process(const Run& run, const Step& step, ThreadScratch& scratch,
             std::span<const Event> events) noexcept {
  Vertex& vertex = *step.vertex;
  for (std::size_t channel = 0; channel < step.outputs.size(); ++channel) {
    Buffer& output = buffer(run, scratch, step.outputs[channel]);
    output.is_silent = false;
    scratch.outputs[channel] = output.samples;
  }
  const Block block{run.start,
                    run.frames,
                    {scratch.inputs.data(), step.inputs.size()},
                    {scratch.outputs.data(), step.outputs.size()},
                    events,
                    vertex.outbox,
                    step.wired_controls};
  if (!run.is_timed) return vertex.node->process(block);

  // The clock is read without entering the kernel.
  const auto began = std::chrono::steady_clock::now();
  vertex.node->process(block);
  const std::chrono::duration<float> took = std::chrono::steady_clock::now() - began;
  const float cost = took.count() / static_cast<float>(run.frames);
  const float average = vertex.cost.load(std::memory_order_relaxed);
  vertex.cost.store(average == 0 ? cost : average + (cost - average) / 4,
                    std::memory_order_relaxed);
}

}  // namespace

void run_step(const Run& run, const Step& step, ThreadScratch& scratch) noexcept {
#ifdef __GNUC__
  for (const void* line : step.next_lines) __builtin_prefetch(line);
#endif
  Vertex& vertex = *step.vertex;
  vertex.outbox.clear();
  bool is_quiet = true;
  for (std::size_t channel = 0; channel < step.inputs.size(); ++channel) {
    const float* input = gather(run, step.inputs[channel], scratch);
    is_quiet = is_quiet && input == nullptr;
    scratch.inputs[channel] = input != nullptr ? input : run.schedule->silence;
  }
  for (Wire* wire : step.event_wires) {
    if (!wire->carry_events(run.start, run.frames))
      run.lost_events->fetch_add(1, std::memory_order_relaxed);
  }
  vertex.inbox.postpone(run.start);
  std::span<const Event> events = vertex.inbox.before(run.start + run.frames);
  if (!step.driven_controls.empty()) events = drive_controls(run, step, scratch, events);

  if (vertex.role == Vertex::Role::source) {
    read_host(run, step, scratch);
  } else if (is_quiet && events.empty() && vertex.node->is_idle() &&
             vertex.node->idle_until() >= run.start + run.frames) {
    for (const Slot slot : step.outputs) buffer(run, scratch, slot).is_silent = true;
    if (run.is_timed) vertex.cost.store(0, std::memory_order_relaxed);
  } else {
    process(run, step, scratch, events);
    for (const Event& event : vertex.outbox.events())
      scratch.has_sent |= event.type != PortType::control;
  }
  vertex.inbox.drop_before(run.start + run.frames);
  if (vertex.plays_through)
    vertex.has_pending_trigger.store(!vertex.inbox.empty(), std::memory_order_release);
  if (!vertex.is_metered.load(std::memory_order_relaxed)) return;
  for (std::size_t channel = 0; channel < step.outputs.size(); ++channel) {
    meter(vertex, channel, samples(run, scratch, step.outputs[channel]), run.frames);
  }
}

bool run_sinks(const Run& run) noexcept {
  ThreadScratch& scratch = run.schedule->thread_scratch.front();
  bool is_first = true;
  for (const Step& step : run.schedule->sinks) {
    const bool is_metered = step.vertex->is_metered.load(std::memory_order_relaxed);
    for (std::size_t channel = 0; channel < step.inputs.size(); ++channel) {
      scratch.inputs[channel] = gather(run, step.inputs[channel], scratch);
      if (is_metered) meter(*step.vertex, channel, scratch.inputs[channel], run.frames);
    }
    for (int channel = 0; channel < std::ssize(run.outputs); ++channel) {
      const int source = source_channel(channel, static_cast<int>(step.inputs.size()));
      const float* from = source < 0 ? nullptr : scratch.inputs[source];
      float* to = run.outputs[channel] + run.output_offset;
      if (is_first) {
        std::copy_n(from != nullptr ? from : run.schedule->silence, run.frames, to);
      } else if (from != nullptr) {
        for (int i = 0; i < run.frames; ++i) to[i] += from[i];
      }
    }
    is_first = false;
  }
  if (!run.schedule->checks_output) return true;
  int muted = 0;
  for (float* channel : run.outputs) {
    for (float& sample : std::span(channel + run.output_offset, run.frames)) {
      muted += std::isfinite(sample) ? 0 : 1;
      sample = std::isfinite(sample) ? sample : 0;
    }
  }
  return muted == 0;
}

}  // namespace orchard::graph
