#include "csound/document/inputs.hpp"

#include <limits>

#include "core/ports.hpp"

namespace orchard::csound {

Inputs::Inputs(const Layout& layout) : layout_(layout), slots_(layout.ports.size()) {
  due_.reserve(slots_.size());
  for (std::size_t port = 0; port < slots_.size(); ++port) {
    Slot& slot = slots_[port];
    slot.ramp = Ramp(layout.ports[port].default_value);
    slot.target = std::numeric_limits<double>::quiet_NaN();
    slot.is_read_in_header = layout.read_in_header[port];
    if (layout.ports[port].type != PortType::text) continue;
    slot.text.reserve(max_event_bytes);
    slot.posted_text.reserve(max_event_bytes);
  }
}

double Inputs::set(const Event& event) noexcept {
  Slot& slot = slots_[event.port];
  double value = 0;
  bool changed = !slot.is_held;
  if (event.type == PortType::control) {
    value = constrain(layout_.ports[event.port], event.value);
    changed = changed || value != slot.target.load(std::memory_order_relaxed);
    slot.ramp.move(event.frame, value, event.ramp_frames);
    slot.target.store(value, std::memory_order_relaxed);
  } else if (changed || !std::ranges::equal(slot.text, event.data)) {
    slot.text.assign(event.data.begin(), event.data.end());
    changed = slot.is_unposted = has_unpublished_ = true;
  }
  if (changed && slot.is_read_in_header) {
    ++revision_;
    has_unpublished_ = true;
  }
  slot.is_held = true;
  make_due(event.port);
  return value;
}

void Inputs::make_due(PortId port) noexcept {
  if (!std::exchange(slots_[port].is_due, true)) due_.push_back(port);
}

void Inputs::restart() noexcept {
  for (PortId port = fixed_ports; port < std::ssize(slots_); ++port) {
    if (slots_[port].is_held) make_due(port);
  }
}

void Inputs::write_due(const Performance& performance, Frame frame) noexcept {
  std::size_t kept = 0;
  for (const PortId port : due_) {
    Slot& slot = slots_[port];
    const Port& about = layout_.ports[port];
    slot.is_due = slot.ramp.is_moving(frame);
    if (about.type == PortType::text) {
      performance.instance().write_text(performance.channel(port),
                                        {slot.text.data(), slot.text.size()});
    } else {
      const double value = slot.ramp.at(frame);
      *performance.channel(port) = slot.is_due ? constrain(about, value) : value;
    }
    if (slot.is_due) due_[kept++] = port;
  }
  due_.resize(kept);
}

void Inputs::post() noexcept {
  has_unpublished_ = false;
  for (Slot& slot : slots_) {
    if (!slot.is_unposted) continue;
    if (slot.is_posted.load(std::memory_order_acquire)) {
      has_unpublished_ = true;
      continue;
    }
    slot.posted_text.assign(slot.text.begin(), slot.text.end());
    slot.is_unposted = false;
    slot.is_posted.store(true, std::memory_order_release);
  }
  if (!has_unpublished_) published_.store(revision_, std::memory_order_release);
}

void Inputs::collect() {
  for (Slot& slot : slots_) {
    if (!slot.is_posted.load(std::memory_order_acquire)) continue;
    slot.received.emplace(slot.posted_text.begin(), slot.posted_text.end());
    slot.is_posted.store(false, std::memory_order_release);
  }
}

Inputs::Snapshot Inputs::snapshot() {
  // The revision is read first: values newer than it do no harm.
  Snapshot snapshot{{}, published_revision()};
  collect();
  for (std::size_t port = fixed_ports; port < slots_.size(); ++port) {
    const Slot& slot = slots_[port];
    const double number = slot.target.load(std::memory_order_relaxed);
    if (slot.received) snapshot.values.emplace(layout_.channel_names[port], *slot.received);
    if (!std::isnan(number)) snapshot.values.emplace(layout_.channel_names[port], number);
  }
  return snapshot;
}

}  // namespace orchard::csound
