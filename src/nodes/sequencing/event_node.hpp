#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/node.hpp"

namespace orchard::nodes {

struct Clock;

struct Timing {
  double sample_rate;
  int period_frames;
};

/// The port to which an event node sends. A negative port is the bitwise complement of the host's
/// id for another node's input, which a link with `is_for_messages` must lead to.
struct Destination {
  std::optional<PortId> port;  ///< nothing while that node is missing
  PortType type = PortType::trigger;
};

/// The base of nodes that send events and have no audio. An edit does not replace such a node, but
/// gives it new material (its song, cues or bindings), so the node keeps its position.
class EventNode : public Node {
 public:
  /// Gives the node new material from `frame` on, but never before material that was given earlier.
  /// Each subclass takes its own type of material. [control]
  void revise(std::shared_ptr<const void> material, Frame frame);

  [[nodiscard]] std::span<const Port> ports() const noexcept final { return ports_; }
  [[nodiscard]] bool is_always_finite() const noexcept final { return true; }
  [[nodiscard]] double value(PortId port) const noexcept final {
    return shown_[port].load(std::memory_order_relaxed);
  }
  void process(const Block& block) noexcept final;
  void service(std::vector<Message>& messages) override;

  /// Sends an event, whose frame must be in the present block. [audio]
  void send(const Event& event) noexcept;

  const Timing timing;

 protected:
  EventNode(std::vector<Port> ports, const Timing& its_timing);

  /// Sets what `value` returns for a port. [audio]
  void show(PortId port, double value) noexcept {
    shown_[port].store(value, std::memory_order_relaxed);
  }

  /// [audio]
  void send_clock(Clock clock, Frame frame, PortId port) noexcept;

 private:
  struct Revision {
    Frame frame = 0;
    std::shared_ptr<const void> material;
    std::atomic<const Revision*> next = nullptr;
  };

  // At any one frame, the node adopts new material, handles control values, handles other events,
  // and then advances, in that order. [audio]
  virtual void adopt(const void* /*material*/, Frame /*frame*/) noexcept {}
  virtual void handle(const Event& event) noexcept = 0;
  /// Plays the frames from `start` up to `end`, which lie in one control period.
  virtual void advance(Frame /*start*/, Frame /*end*/) noexcept {}

  /// Whether the node still uses material older than the latest that it has adopted, which must
  /// then not be freed. [audio]
  [[nodiscard]] virtual bool is_behind() const noexcept { return false; }

  const Revision* adopt_due(Frame frame) noexcept;

  std::vector<Port> ports_;
  std::vector<std::atomic<double>> shown_;
  std::deque<Revision> revisions_ = std::deque<Revision>(1);
  const Revision* adopted_ = &revisions_.front();
  std::atomic<const Revision*> oldest_used_ = adopted_;
  EventBuffer* sent_ = nullptr;
  std::atomic<int> lost_events_ = 0;
};

inline Port control_out(const char* name, double max, const char* unit = "",
                        Curve curve = Curve::linear) {
  return {name, PortType::control, Direction::output, 0, 0, Range{0, max}, unit, curve};
}

inline Port event_out(const char* name, PortType type) { return {name, type, Direction::output}; }

}  // namespace orchard::nodes
