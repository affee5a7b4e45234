#pragma once

#include <atomic>
#include <span>

#include "graph/event_queue.hpp"
#include "graph/step.hpp"
#include "graph/workers.hpp"

namespace orchard::graph {

/// The audio thread's side of a graph. It follows the linked list of schedules that the control
/// thread appends to, and runs each from its frame on. All is [audio] unless marked.
class Runner : Pinned {
 public:
  /// [control]
  Runner(const Format& format, Schedule& first);

  /// Sets the first frame, which must start a period.
  void begin(Frame frame) noexcept { position_ = frame; }

  /// Begins a host block: takes in the queued events, and delivers the block's own.
  void open_block(Frame start, int frames, std::span<const Event> events) noexcept;
  void close_block(Frame end) noexcept;

  /// Switches to each schedule that is due, and returns the first that must still wait, or null.
  Schedule* adopt_due_schedules() noexcept;

  /// How many frames to run next. It is more than `wanted` if a whole period is needed.
  int next_run(int wanted) noexcept;

  void run(std::span<const float* const> inputs, int input_offset, std::span<float* const> outputs,
           int output_offset, int frames) noexcept;

  [[nodiscard]] std::optional<double> value(PortId port) const noexcept;

  /// The events for the host, at frames that include latency. Some may be for a later block.
  [[nodiscard]] const EventBuffer& sent() const noexcept { return sent_; }

  EventQueue queue;

  // The audio thread writes these, for the control thread to read.
  std::atomic<Schedule*> current;
  std::atomic<Frame> computed = 0;
  std::atomic<bool> has_unsent = false;
  std::atomic<bool> has_muted = false;
  std::atomic<int> lost_events = 0;

 private:
  [[nodiscard]] Frame floor_period(Frame frame) const noexcept { return frame - frame % period_; }
  void take_over(Schedule& next) noexcept;
  void deliver(const Event& event, Frame frame) noexcept;
  void deliver_queued(Frame end) noexcept;
  void run_stage(const Run& run, Schedule::Stage& stage) noexcept;
  void collect_sent_events() noexcept;

  const Format& format_;
  const int period_;
  const int adapter_latency_;
  Schedule* schedule_;
  Frame position_ = 0;
  /// The next schedule is due, but needs whole periods and so waits for this period to end.
  bool is_swap_overdue_ = false;
  unsigned runs_ = 0;
  EventBuffer sent_;
  Workers workers_;
};

}  // namespace orchard::graph
