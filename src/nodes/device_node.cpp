#include "nodes/device_node.hpp"

#include <set>
#include <utility>

#include "core/errors.hpp"
#include "core/midi.hpp"
#include "core/ports.hpp"

namespace orchard {

/// The slice that a device is given. It checks the events that the device sends, and clamps their
/// frames to the slice.
class DeviceNode::DeviceSlice final : public Slice {
 public:
  DeviceSlice(DeviceNode& node, EventBuffer& sent) : node_(node), sent_(sent) {
    inputs = node.inputs_;
    outputs = node.outputs_;
    controls = node.controls_;
  }

  void send(const Event& event) noexcept override {
    const bool fits = event.port >= 0 && event.port < std::ssize(node_.ports_) &&
                      node_.ports_[event.port].is_output() &&
                      node_.ports_[event.port].type == event.type;
    Event timed = event;
    timed.frame = std::clamp(event.frame, start, start + frames - 1);
    if (!fits || !sent_.push(timed)) node_.lost_events_.fetch_add(1, std::memory_order_relaxed);
  }

 private:
  DeviceNode& node_;
  EventBuffer& sent_;
};

Result<std::unique_ptr<DeviceNode>> DeviceNode::create(std::unique_ptr<Device> device,
                                                       int period_frames) {
  if (!device) return fail("the device's factory made nothing");
  std::vector<Port> ports = device->ports();
  std::set<std::string_view> names;
  for (const Port& port : ports) {
    const auto refuse = [&](const char* why) {
      return fail("the port '" + port.name + "' " + why);
    };
    if (port.name.empty() || !names.insert(port.name).second)
      return refuse("needs a name of its own");
    if (port.direction == Direction::both) return refuse("must be an input or an output");
    if (port.range && !(port.range->min <= port.range->max)) return refuse("has an empty range");
    if (port.type == PortType::audio && (port.channels < 1 || port.channels > 256)) {
      return refuse("needs from 1 to 256 channels");
    }
  }
  if (device->latency_frames() < 0) return fail("the device's latency is negative");
  return std::unique_ptr<DeviceNode>(
      new DeviceNode(std::move(device), std::move(ports), period_frames));
}

DeviceNode::DeviceNode(std::unique_ptr<Device> device, std::vector<Port> ports, int period_frames)
    : device_(std::move(device)),
      ports_(std::move(ports)),
      period_(period_frames),
      latency_(device_->latency_frames()),
      shown_(ports_.size()),
      inputs_(count_channels(ports_, Direction::input)),
      outputs_(count_channels(ports_, Direction::output)) {
  for (PortId id = 0; id < std::ssize(ports_); ++id) {
    const Port& port = ports_[id];
    shown_[id] = controls_.emplace_back(constrain(port, port.default_value));
    ramps_.emplace_back(controls_.back());
    if (port.type == PortType::control)
      (port.is_input() ? control_inputs_ : control_outputs_).push_back(id);
  }
}

/// Reads each control's ramp at `frame`, and updates the device if any value has changed.
void DeviceNode::latch(Frame frame) noexcept {
  bool changed = std::exchange(is_new_, false);
  is_due_ = false;
  for (const PortId port : control_inputs_) {
    const double value = constrain(ports_[port], ramps_[port].at(frame));
    changed = std::exchange(controls_[port], value) != value || changed;
    is_due_ = is_due_ || ramps_[port].is_moving(frame);
  }
  if (changed) device_->update(controls_);
}

/// Gives an event to the device. MIDI is split so that the device gets one whole message at a time.
void DeviceNode::hand_over(const Event& event) noexcept {
  if (event.type != PortType::midi) return device_->handle(event);
  for (auto bytes = event.bytes(); !bytes.empty();) {
    const std::size_t size = midi_message_size(bytes);
    if (size == 0) return;
    device_->handle(Event::midi(event.frame, event.port, bytes.first(size)));
    bytes = bytes.subspan(size);
  }
}

void DeviceNode::process(const Block& block) noexcept {
  DeviceSlice slice(*this, block.sent);
  auto next = block.events.begin();
  int phase = static_cast<int>(block.start % period_);
  for (int done = 0; done < block.frames; done += slice.frames) {
    slice.start = block.start + done;
    // Values come first, so that a note is played with those that were set along with it.
    const auto first = next;
    for (; next != block.events.end() && next->frame <= slice.start; ++next) {
      if (next->type != PortType::control) continue;
      const double value = constrain(ports_[next->port], next->value);
      ramps_[next->port].move(next->frame, value, next->ramp_frames);
      shown_[next->port].store(value, std::memory_order_relaxed);
      is_due_ = true;
    }
    if (is_due_ && (phase == 0 || is_new_)) latch(slice.start);
    for (auto event = first; event != next; ++event) {
      if (event->type != PortType::control) hand_over(*event);
    }

    const Frame limit =
        next != block.events.end() ? next->frame - slice.start : block.frames - done;
    slice.frames = static_cast<int>(std::min<Frame>(limit, period_ - phase));
    for (std::size_t i = 0; i < inputs_.size(); ++i) inputs_[i] = block.inputs[i] + done;
    for (std::size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = block.outputs[i] + done;
    device_->process(slice);

    if (phase == 0) {
      for (const PortId port : control_outputs_) {
        if (std::isfinite(controls_[port]))
          shown_[port].store(controls_[port], std::memory_order_relaxed);
      }
      for (const PortId port : block.wired_controls)
        slice.send(Event::set(slice.start, port, value(port)));
    }
    phase = phase + slice.frames == period_ ? 0 : phase + slice.frames;
  }
}

void DeviceNode::service(std::vector<Message>& messages) {
  if (lost_events_.load(std::memory_order_relaxed) == 0) return;
  messages.push_back({Level::warning,
                      {std::to_string(lost_events_.exchange(0)) +
                       " events from a device did not suit its ports or found no room"}});
}

}  // namespace orchard
