#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "core/hot_memory.hpp"
#include "core/node.hpp"
#include "core/ports.hpp"
#include "graph/format.hpp"

namespace orchard::graph {

/// A node, and the state that the graph keeps for it. A vertex outlives schedules, so rewiring
/// resets nothing.
class Vertex : Pinned {
 public:
  /// A source has one port, which gives the host's input. A sink has one, which takes its output.
  enum class Role { inner, source, sink };

  /// `port_ids` has the host's id for each of the node's ports. [control]
  Vertex(std::string vertex_name, std::unique_ptr<Node> its_node, std::vector<PortId> port_ids,
         const Format& format, Role vertex_role = Role::inner);

  /// Puts an event in the inbox. False if it does not suit the port or finds no room. [audio]
  bool deliver(const Event& event, Frame frame, PortId port) noexcept {
    const Port& about = ports[port];
    if (event.type != PortType::control) {
      return event_fault(about, event) == nullptr && inbox.push(event, frame, port);
    }
    // This repeats the checks of `event_fault` inline, because control events are the most
    // frequent.
    if (about.type != PortType::control || !about.is_input() || !std::isfinite(event.value) ||
        event.ramp_frames < 0) {
      return false;
    }
    if (!controls[port].is_driven) controls[port].set_value = event.value;
    return inbox.push(event, frame, port) || inbox.replace_value(port, event.value);
  }

  /// The id of the input or output of this name and type, or -1. [any]
  [[nodiscard]] PortId find(std::string_view port_name, PortType type) const noexcept;

  /// Starts the meters, and gives the peak of each channel since the last call. [control]
  std::vector<float> take_peaks();

  struct Control {
    std::optional<double> set_value;  ///< the host's last value, even while wires override it
    bool is_driven = false;
    /// The value that the wires last gave, while they drive the control.
    std::optional<double> driven_value;
  };

  // The audio thread uses these. They are in the order that a step reads them, for the cache's
  // sake.
  const std::unique_ptr<Node> node;
  EventBuffer inbox;
  EventBuffer outbox;
  std::vector<Control> controls;

  /// The node's processing time in seconds a frame, as a moving average.
  std::atomic<float> cost = 0;
  std::atomic<bool> is_metered = false;
  /// Whether a trigger may be pending: the inbox is not empty, or a new vertex has yet to start.
  std::atomic<bool> has_pending_trigger = false;
  const Role role;
  /// Whether the node plays from a start to an end, and so reports `seconds_left`.
  const bool plays_through;
  std::vector<std::atomic<float>> peaks;

  const std::span<const Port> ports;
  const std::vector<PortId> ids;
  const std::string name;
  const int input_channels;
  const int output_channels;
  // These are cached, so that planning a large graph need not call into every node.
  const bool sends_events;
  const bool needs_whole_periods;
  const bool is_always_finite;
  const int latency_frames;
  std::vector<int> first_channel;  ///< of each audio port, among the inputs or the outputs
  HotMemory hot;                   ///< the cache lines of the vertex and its node

  /// The vertex's index in the list that the control thread is sorting, which saves a look-up.
  int number = 0;

  /// Whether this is one end of a feedback loop, which makes the whole graph run a period at a
  /// time. It must be set before the vertex is committed.
  bool closes_loop = false;
};

/// Makes the node of a source or sink vertex, which has one audio port and does no work. [control]
std::unique_ptr<Node> make_host_port_node(Direction direction, int channels);

}  // namespace orchard::graph
