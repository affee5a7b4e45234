#include "csound/document/outputs.hpp"

#include <array>
#include <cmath>

#include "core/midi.hpp"

namespace orchard::csound {

Outputs::Outputs(const Layout& layout, FaultCounts& faults)
    : layout_(layout),
      faults_(faults),
      values_(layout.ports.size()),
      last_text_(layout.text_outputs.size()) {
  for (std::size_t port = 0; port < values_.size(); ++port) {
    values_[port] = layout.ports[port].default_value;
  }
  for (auto& text : last_text_) text.reserve(max_event_bytes);
}

void Outputs::send(const Event& event, EventBuffer& sent) noexcept {
  if (!sent.push(event)) faults_.lost_events.fetch_add(1, std::memory_order_relaxed);
}

void Outputs::collect_midi(const Performance& performance, Frame frame,
                           EventBuffer& sent) noexcept {
  if (performance.instance().lost_midi()) {
    faults_.lost_events.fetch_add(1, std::memory_order_relaxed);
  }
  for (auto bytes = performance.instance().sent_midi(); !bytes.empty();) {
    const std::size_t size = midi_message_size(bytes);
    if (size > 0) send(Event::midi(frame, midi_out_port, bytes.first(size)), sent);
    if (size == 3 && bytes[0] < 0xA0) {
      sounding_[(bytes[0] & 0x0FU) * 128 + bytes[1]] = bytes[0] >= 0x90 && bytes[2] > 0;
    }
    bytes = bytes.subspan(std::max<std::size_t>(size, 1));
  }
}

void Outputs::collect_text(const Performance& performance, Frame frame,
                           EventBuffer& sent) noexcept {
  auto last = last_text_.begin();
  for (const PortId port : layout_.text_outputs) {
    const auto text = Instance::read_text(performance.channel(port)).substr(0, max_event_bytes);
    if (!std::ranges::equal(text, *last)) {
      last->assign(text.begin(), text.end());
      send(Event::text(frame, port, text), sent);
    }
    ++last;
  }
}

bool Outputs::read_controls(const Performance& performance, const Inputs& inputs) noexcept {
  bool all_finite = true;
  for (const PortId port : layout_.control_outputs) {
    const double value = *performance.channel(port);
    all_finite = all_finite && std::isfinite(value);
    if (std::isfinite(value) && !inputs.is_due(port)) show(port, value);
  }
  return all_finite;
}

void Outputs::close(Frame frame, EventBuffer& sent) noexcept {
  for (auto& text : last_text_) text.clear();
  if (sounding_.none()) return;
  for (std::size_t note = 0; note < sounding_.size(); ++note) {
    if (!sounding_[note]) continue;
    const std::array<std::uint8_t, 3> off{static_cast<std::uint8_t>(0x80 + note / 128),
                                          static_cast<std::uint8_t>(note % 128), 0};
    send(Event::midi(frame, midi_out_port, off), sent);
  }
  sounding_.reset();
}

}  // namespace orchard::csound
