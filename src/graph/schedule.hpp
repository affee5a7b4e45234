#pragma once

#include <atomic>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "graph/wire.hpp"

namespace orchard::graph {

/// The vertices and wires that one edit removed. They stay in every schedule until they have faded.
struct FadingOut {
  std::vector<std::shared_ptr<Vertex>> vertices;
  /// The wires that fade to silence.
  std::vector<std::shared_ptr<Wire>> closing;
  std::vector<std::shared_ptr<Wire>> held;  ///< wires into `vertices`, which stay at full gain
  /// When the fade ends if the edit is on time. Offline rendering goes by this, to be repeatable.
  Frame planned_end = 0;
  /// When the fade really ends. The audio thread sets it once the fade has begun.
  std::atomic<Frame> end = std::numeric_limits<Frame>::max();
};

/// A vertex that is new, and perhaps takes the place of an old one.
struct NewVertex {
  Vertex* vertex;
  bool starts = false;  ///< whether it gets a trigger on `play` when it is added
  const Vertex* predecessor = nullptr;
  /// The controls whose values carry over, as pairs of the predecessor's port and the new one.
  std::vector<std::pair<PortId, PortId>> inherited = {};
};

/// What the audio thread does once, when it switches to a schedule.
struct Change {
  Frame frame = 0;
  std::vector<NewVertex> new_vertices;
  std::vector<Wire*> fading_in;
  std::vector<Wire*> cutting_in;
  std::shared_ptr<FadingOut> fading_out;
};

/// One channel of audio for one run.
struct Buffer {
  float* samples;
  bool is_silent;  ///< if so, `samples` is stale and must not be read
};

/// Identifies a buffer. Slots from 0 up index the schedule's shared buffers, and slots from -1 down
/// index those in the running thread's scratch.
using Slot = int;

/// Everything that the audio thread needs in order to run a graph, laid out in order.
/// The control thread builds it whole and frees it; in between it is the audio thread's.
struct Schedule : Pinned {
  /// One channel of a wire into an input.
  struct Feed {
    Wire* wire;
    Slot slot;  ///< the buffer of the wire's source, if that is audio
    int lane;
  };
  /// One channel of a vertex's audio input: the wires into it, and the buffer in which to sum them.
  struct Input {
    std::span<const Feed> feeds;
    Slot sum;
  };
  /// A control input that has wires into it, whose values replace the host's.
  struct DrivenControl {
    PortId port;
    std::span<const Feed> feeds;
  };
  /// One vertex, with all that is needed to run it.
  struct Step {
    Vertex* vertex;
    std::span<const Input> inputs = {};
    std::span<const Slot> outputs = {};
    std::span<const DrivenControl> driven_controls = {};
    std::span<Wire* const> event_wires = {};
    std::span<const PortId> wired_controls = {};
    std::span<const void* const> next_lines = {};  ///< the hot memory of the step that follows
    int input_latency = 0;                         ///< the latency of its inputs, in frames
    bool is_fading_out = false;
  };
  /// A chain of steps that one thread runs, passing audio from step to step in its scratch.
  using Task = std::span<const Step>;
  /// Tasks that do not depend on each other.
  struct Stage {
    std::span<const Task> tasks;
    float parallel_saving = 0;  ///< the seconds a frame that using the workers would save
  };
  /// The working memory of one thread.
  struct ThreadScratch {
    std::vector<Buffer> buffers;
    std::vector<const float*> inputs;
    std::vector<float*> outputs;
    std::vector<Event> events;  ///< the merged events of a step with driven controls
    bool has_sent = false;      ///< whether a step of this run may have an event for the host
  };
  /// Says which vertex and port a host's port id stands for.
  struct Route {
    Vertex* vertex = nullptr;
    PortId port = 0;
    int input_latency = 0;
  };

  Change change;
  std::vector<Stage> stages;
  std::span<const Step> sinks;       ///< run last, by one thread
  std::vector<const Step*> senders;  ///< the steps whose events may go to the host
  std::vector<const Step*> driven;
  std::vector<Wire*> severed;
  std::vector<Route> routes;  ///< by the host's port id
  std::vector<Buffer> buffers;
  std::vector<ThreadScratch> thread_scratch;
  const float* silence = nullptr;
  int latency_frames = 0;
  int max_frames = 0;
  bool needs_whole_periods = false;
  bool checks_output = false;  ///< for NaN and infinity

  /// The schedule that replaces this one, once the control thread has built it.
  std::atomic<Schedule*> next = nullptr;

  // The storage that the spans and pointers above point into.
  std::vector<Task> all_tasks;
  std::vector<Step> all_steps;
  std::vector<Input> all_inputs;
  std::vector<Feed> all_feeds;
  std::vector<Slot> all_outputs;
  std::vector<DrivenControl> all_driven_controls;
  std::vector<Wire*> all_event_wires;
  std::vector<PortId> all_wired_controls;
  std::vector<const void*> all_lines;
  std::vector<float> samples;
  std::vector<std::shared_ptr<Vertex>> vertices;
  std::vector<std::shared_ptr<Wire>> wires;
};

}  // namespace orchard::graph
