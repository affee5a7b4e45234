#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "core/abilities.hpp"
#include "core/ramp.hpp"
#include "orchard/node.hpp"

namespace orchard {

/// Adapts a `Device` to the node contract: it keeps the controls, and cuts blocks into slices.
class DeviceNode final : public Node, public HasScope {
 public:
  /// Fails if the device's ports make no sense. [control]
  static Result<std::unique_ptr<DeviceNode>> create(std::unique_ptr<Device> device,
                                                    int period_frames);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  [[nodiscard]] int latency_frames() const noexcept override { return latency_; }
  void process(const Block& block) noexcept override;
  [[nodiscard]] bool is_idle() const noexcept override { return !is_due_ && device_->is_idle(); }
  [[nodiscard]] double value(PortId port) const noexcept override {
    return shown_[port].load(std::memory_order_relaxed);
  }
  [[nodiscard]] std::optional<double> seconds_left() const noexcept override {
    return device_->seconds_left();
  }
  void service(std::vector<Message>& messages) override;

  std::vector<std::vector<float>> scope() override { return device_->scope(); }

 private:
  class DeviceSlice;

  DeviceNode(std::unique_ptr<Device> device, std::vector<Port> ports, int period_frames);
  void latch(Frame frame) noexcept;
  void hand_over(const Event& event) noexcept;

  std::unique_ptr<Device> device_;
  std::vector<Port> ports_;
  int period_;
  int latency_;
  std::vector<PortId> control_inputs_;
  std::vector<PortId> control_outputs_;
  std::vector<Ramp> ramps_;
  std::vector<double> controls_;
  std::vector<std::atomic<double>> shown_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  bool is_due_ = true;
  bool is_new_ = true;
  std::atomic<int> lost_events_ = 0;
};

}  // namespace orchard
