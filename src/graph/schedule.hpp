#pragma once

#include <atomic>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "graph/wire.hpp"

namespace orchard::graph {

/// What an edit has removed. It stays in every schedule until it has faded.
struct Leaving {
  std::vector<std::shared_ptr<Vertex>> vertices;
  std::vector<std::shared_ptr<Wire>> closing;
  std::vector<std::shared_ptr<Wire>> held;  ///< into those vertices, at full gain while they fade
  Frame planned_end = 0;
  /// Set by the audio thread once it knows when the fade began.
  std::atomic<Frame> end = std::numeric_limits<Frame>::max();
};

/// A vertex that is new, and perhaps takes the place of an old one.
struct NewVertex {
  Vertex* vertex;
  bool starts = false;  ///< by a trigger on `play`
  const Vertex* predecessor = nullptr;
  std::vector<std::pair<PortId, PortId>> inherited = {};  ///< controls, old and new
};

/// What happens once, when a schedule takes over.
struct Change {
  Frame frame = 0;
  std::vector<NewVertex> arrivals;
  std::vector<Wire*> fading_in;
  std::vector<Wire*> cutting_in;
  std::shared_ptr<Leaving> leaving;
};

/// One channel of audio for one run.
struct Buffer {
  float* samples;
  bool is_silent;  ///< and then `samples` is stale
};

/// A place for a channel: from 0 up in the schedule's shared buffers, and from -1 down in the
/// running thread's own.
using Slot = int;

/// Everything that the audio thread needs in order to run a graph, laid out in order.
/// The control thread builds it whole and frees it; in between it is the audio thread's.
struct Schedule : Pinned {
  struct Feed {
    Wire* wire;
    Slot slot;  ///< of its source, if that is audio
    int lane;
  };
  struct Input {
    std::span<const Feed> feeds;
    Slot sum;
  };
  /// A control with wires into it.
  struct Drive {
    PortId port;
    std::span<const Feed> feeds;
  };
  struct Step {
    Vertex* vertex;
    std::span<const Input> inputs = {};
    std::span<const Slot> outputs = {};
    std::span<const Drive> drives = {};
    std::span<Wire* const> event_wires = {};
    std::span<const PortId> wired_controls = {};
    std::span<const void* const> next_lines = {};  ///< the hot memory of the step that follows
    int arrival = 0;                               ///< how late its inputs are
    bool is_leaving = false;
  };
  /// A chain of steps that one thread runs, handing on through its own buffers.
  using Task = std::span<const Step>;
  /// Tasks that do not depend on each other.
  struct Stage {
    std::span<const Task> tasks;
    float spare_cost = 0;  ///< seconds a frame that sharing it out would save
  };
  /// What one thread works in.
  struct ThreadScratch {
    std::vector<Buffer> buffers;
    std::vector<const float*> inputs;
    std::vector<float*> outputs;
    std::vector<Event> events;  ///< for a step with drives
    bool has_sent = false;      ///< whether a step of this run may have an event for the host
  };
  struct Route {
    Vertex* vertex = nullptr;
    PortId port = 0;
    int arrival = 0;
  };

  Change change;
  std::vector<Stage> stages;
  std::span<const Step> sinks;       ///< run last, by one thread
  std::vector<const Step*> senders;  ///< whose events the host sees
  std::vector<const Step*> driven;
  std::vector<Wire*> severed;
  std::vector<Route> routes;  ///< by the host's port id
  std::vector<Buffer> buffers;
  std::vector<ThreadScratch> scratches;
  const float* silence = nullptr;
  int latency_frames = 0;
  int max_frames = 0;
  bool needs_whole_periods = false;
  bool checks_output = false;  ///< for NaN and infinity

  /// The one that follows it, once there is one.
  std::atomic<Schedule*> next = nullptr;

  // What the spans and pointers above lead to.
  std::vector<Task> all_tasks;
  std::vector<Step> all_steps;
  std::vector<Input> all_inputs;
  std::vector<Feed> all_feeds;
  std::vector<Slot> all_outputs;
  std::vector<Drive> all_drives;
  std::vector<Wire*> all_event_wires;
  std::vector<PortId> all_wired_controls;
  std::vector<const void*> all_lines;
  std::vector<float> samples;
  std::vector<std::shared_ptr<Vertex>> vertices;
  std::vector<std::shared_ptr<Wire>> wires;
};

}  // namespace orchard::graph
