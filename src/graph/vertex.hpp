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

/// A node with what the graph keeps for it. A vertex outlives schedules, so rewiring resets
/// nothing.
class Vertex : Pinned {
 public:
  /// A source's one port brings the host's input, and a sink's takes its output.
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
    // The same test as event_fault, in line, for the events that come most often.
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
    std::optional<double> set_value;  ///< by the host, whatever wires make of it
    bool is_driven = false;
    std::optional<double> driven_value;
  };

  // The audio thread's own, in the order that a step needs them.
  const std::unique_ptr<Node> node;
  EventBuffer inbox;
  EventBuffer outbox;
  std::vector<Control> controls;

  /// Seconds of work for each frame, averaged.
  std::atomic<float> cost = 0;
  std::atomic<bool> is_metered = false;
  /// Whether a trigger may be on its way: in the inbox, or as the start of a new vertex.
  std::atomic<bool> is_expecting = false;
  const Role role;
  const bool plays_through;
  std::vector<std::atomic<float>> peaks;

  const std::span<const Port> ports;
  const std::vector<PortId> ids;
  const std::string name;
  const int input_channels;
  const int output_channels;
  // Asked once, so that planning a large graph need not visit every node.
  const bool sends_events;
  const bool needs_whole_periods;
  const bool is_always_finite;
  const int latency_frames;
  std::vector<int> first_channel;  ///< of each audio port, among the inputs or the outputs
  HotMemory hot;                   ///< its own, and its node's

  /// Its place in the list that the control thread is working through, which saves a look-up.
  int number = 0;

  /// One end of a loop: the whole graph then runs a period at a time. Set before it is committed.
  bool closes_loop = false;
};

/// A node of nothing but one audio port, for a source or a sink. [control]
std::unique_ptr<Node> make_edge_node(Direction direction, int channels);

}  // namespace orchard::graph
