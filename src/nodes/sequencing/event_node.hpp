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

/// Where a performer sends something. A negative port is the complement of the host's id for
/// another node's input, which a link of messages must lead to.
struct Destination {
  std::optional<PortId> port;  ///< nothing while that node is missing
  PortType type = PortType::trigger;
};

/// A node of events, with no audio. An edit does not replace it, but gives it new material to play,
/// so it keeps its place.
class EventNode : public Node {
 public:
  /// From `frame` on, and never before earlier material. Each kind takes its own type. [control]
  void revise(std::shared_ptr<const void> material, Frame frame);

  [[nodiscard]] std::span<const Port> ports() const noexcept final { return ports_; }
  [[nodiscard]] bool is_always_finite() const noexcept final { return true; }
  [[nodiscard]] double value(PortId port) const noexcept final {
    return shown_[port].load(std::memory_order_relaxed);
  }
  void process(const Block& block) noexcept final;
  void service(std::vector<Message>& messages) override;

  /// At a frame of the present block. [audio]
  void send(const Event& event) noexcept;

  const Timing timing;

 protected:
  EventNode(std::vector<Port> ports, const Timing& its_timing);

  /// [audio]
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

  // At each frame these come in turn: new material, values, other events, and time. [audio]
  virtual void adopt(const void* /*material*/, Frame /*frame*/) noexcept {}
  virtual void handle(const Event& event) noexcept = 0;
  /// The frames lie in one control period.
  virtual void advance(Frame /*start*/, Frame /*end*/) noexcept {}

  /// Whether it still uses material older than the latest that it has adopted. [audio]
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
