#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "graph/block_adapter.hpp"
#include "graph/planner.hpp"

namespace orchard::graph {

/// A whole graph as it should be. Vertices that are in the graph already keep their state.
struct Topology {
  std::vector<std::shared_ptr<Vertex>> vertices;  ///< with exactly one sink
  std::vector<Link> links;                        ///< each without a `link_fault`
  std::vector<NewVertex> new_vertices;            ///< the vertices that are new

  // The rest lets several edits that are committed as one fade as they would have one by one.

  /// The places in `links`, in order, of those that fade in even if their vertex is new.
  std::vector<std::size_t> late_links = {};

  /// For the vertices that have gone, which went first.
  std::map<const Vertex*, std::size_t> removal_order = {};
};

/// A graph that is edited while it plays. All is [control] unless marked.
class Graph : Pinned {
 public:
  explicit Graph(Format format);

  [[nodiscard]] const Format& format() const noexcept { return format_; }

  /// Makes the graph like `topology` at `frame`, or as soon as may be, and never before an earlier
  /// commit. Returns the frame. On failure nothing has changed.
  Result<Frame> commit(Topology topology, Frame frame);

  /// The queue of events for the graph, which are addressed by the host's port ids.
  [[nodiscard]] EventQueue& queue() { return runner_.queue; }

  /// Services every node, and frees what has faded out.
  void service(std::vector<Message>& messages);

  [[nodiscard]] int latency_frames() const {
    return format_.adapter_latency() + active_.latency_frames;
  }

  /// Whether an event has been sent that the host has yet to be given.
  [[nodiscard]] bool has_unsent() const { return runner_.has_unsent; }

  /// Bytes of audio buffer in the latest schedule.
  [[nodiscard]] std::size_t buffer_bytes() const {
    return schedules_.back()->samples.size() * sizeof(float);
  }

  /// [audio]
  void process(Frame start, std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames, std::span<const Event> events) noexcept {
    adapter_.process(start, inputs, outputs, frames, events);
  }

  /// [audio]
  [[nodiscard]] std::optional<double> value(PortId port) const noexcept {
    return runner_.value(port);
  }

  /// Whether the graph has computed frames from `frame` on, which the host has yet to be given.
  /// [audio]
  [[nodiscard]] bool is_ahead(Frame frame) const noexcept { return runner_.computed > frame; }

  /// The events for the host before `end`. [audio]
  [[nodiscard]] std::span<const Event> sent(Frame end) const noexcept {
    return runner_.sent().before(end);
  }

 private:
  void rewire(const Topology& topology, const std::vector<int>& delays, ActiveGraph& active,
              Change& change) const;
  void append(Change change);
  void free_old_schedules();

  Format format_;
  ActiveGraph active_;
  std::vector<std::shared_ptr<FadingOut>> fading_out_;
  std::deque<std::unique_ptr<Schedule>> schedules_;  // from the audio thread's to the latest
  bool has_reported_muting_ = false;
  Runner runner_;
  BlockAdapter adapter_;
};

}  // namespace orchard::graph
