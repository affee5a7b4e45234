#include "engine/deck.hpp"

#include "core/ports.hpp"

namespace orchard {

Deck::Deck(std::unique_ptr<csound::CsdNode> node, std::vector<PortId> port_ids,
           const Settings& settings)
    : node_(std::move(node)),
      ports_(node_->ports()),
      port_ids_(std::move(port_ids)),
      local_ids_(std::ranges::max(port_ids_) + 1, -1),
      held_(ports_.size()),
      sent_(settings.event_capacity),
      silence_(1, settings.max_block_frames),
      outputs_(count_channels(ports_, Direction::output), settings.max_block_frames),
      inputs_(count_channels(ports_, Direction::input), silence_[0]) {
  for (PortId port = 0; port < std::ssize(port_ids_); ++port) local_ids_[port_ids_[port]] = port;
  // The queue's events, as many again from the host, and one inherited value for each port.
  events_.reserve(2 * static_cast<std::size_t>(settings.event_capacity) + ports_.size());
}

bool Deck::take(const Event& event, Frame frame) noexcept {
  const PortId port = local(event.port);
  if (port < 0 || events_.size() == events_.capacity()) return false;
  if (event_fault(ports_[port], event) != nullptr) return false;
  if (event.type == PortType::control) held_[port] = event.value;
  if (!events_.empty()) frame = std::max(frame, events_.back().frame);
  Event& kept = events_.emplace_back(event);
  kept.frame = frame;
  kept.port = port;
  return true;
}

void Deck::inherit(const Deck& old, Frame frame) noexcept {
  for (std::size_t port = 0; port < old.held_.size(); ++port) {
    if (const auto& value = old.held_[port])
      take(Event::set(0, old.port_ids_[port], *value), frame);
  }
}

bool Deck::run(Frame start, std::span<const float* const> inputs, int offset, int frames,
               EventBuffer& sent) noexcept {
  for (int channel = 0; channel < ports_[csound::in_port].channels; ++channel) {
    const int source = source_channel(channel, static_cast<int>(inputs.size()));
    inputs_[channel] = source < 0 ? silence_[0] : inputs[source] + offset;
  }
  sent_.clear();
  node_->process({start, frames, inputs_, outputs_.channels(), events_, sent_});
  events_.clear();
  bool is_whole = true;
  for (Event event : sent_.events()) {
    event.port = port_ids_[event.port];
    is_whole = sent.push(event) && is_whole;
  }
  return is_whole;
}

const float* Deck::output(int channel) const noexcept {
  const int source = source_channel(channel, ports_[csound::out_port].channels);
  return source < 0 ? silence_[0] : outputs_[source];
}

}  // namespace orchard
