#include "nodes/sequencing/event_node.hpp"

#include "core/ports.hpp"
#include "nodes/sequencing/clock.hpp"

namespace orchard::nodes {

EventNode::EventNode(std::vector<Port> ports, const Timing& its_timing)
    : timing(its_timing), ports_(std::move(ports)), shown_(ports_.size()) {
  for (PortId port = 0; port < std::ssize(ports_); ++port) show(port, ports_[port].default_value);
}

void EventNode::revise(std::shared_ptr<const void> material, Frame frame) {
  Revision& last = revisions_.back();
  Revision& added = revisions_.emplace_back();
  added.frame = frame;
  added.material = std::move(material);
  last.next.store(&added, std::memory_order_release);
}

void EventNode::service(std::vector<Message>& messages) {
  const Revision* oldest = oldest_used_.load(std::memory_order_acquire);
  while (&revisions_.front() != oldest) revisions_.pop_front();
  if (const int lost = lost_events_.exchange(0)) {
    messages.push_back(
        {Level::warning,
         {std::to_string(lost) + " events were dropped, because too many came at once",
          {},
          0,
          "raise the engine's event capacity"}});
  }
}

void EventNode::send(const Event& event) noexcept {
  if (!sent_->push(event)) lost_events_.fetch_add(1, std::memory_order_relaxed);
}

void EventNode::send_clock(Clock clock, Frame frame, PortId port) noexcept {
  clock.frame -= static_cast<double>(frame);
  send({frame, port, PortType::array, 0, 0, {reinterpret_cast<const char*>(&clock), sizeof clock}});
}

/// Adopts the revisions that are due at `frame`, and returns the first that must still wait, or
/// null.
const EventNode::Revision* EventNode::adopt_due(Frame frame) noexcept {
  while (const Revision* next = adopted_->next.load(std::memory_order_acquire)) {
    if (next->frame > frame) return next;
    adopted_ = next;
    adopt(next->material.get(), frame);
  }
  return nullptr;
}

void EventNode::process(const Block& block) noexcept {
  sent_ = &block.sent;
  std::span<const Event> events = block.events;
  for (Frame start = block.start; start < block.start + block.frames;) {
    const Frame phase = start % timing.period_frames;
    Frame end = std::min(block.start + block.frames, start - phase + timing.period_frames);
    if (const Revision* waiting = adopt_due(start)) end = std::min(end, waiting->frame);

    std::size_t due = 0;
    for (; due < events.size() && events[due].frame <= start; ++due) {
      const Event& event = events[due];
      if (event.type != PortType::control) continue;
      show(event.port, constrain(ports_[event.port], event.value));
      handle(event);
    }
    for (const Event& event : events.first(due)) {
      if (event.type != PortType::control) handle(event);
    }
    events = events.subspan(due);
    if (!events.empty()) end = std::min(end, events.front().frame);

    advance(start, end);
    for (const PortId port : block.wired_controls) {
      if (phase == 0) send(Event::set(start, port, value(port)));
    }
    start = end;
  }
  if (!is_behind()) oldest_used_.store(adopted_, std::memory_order_release);
}

}  // namespace orchard::nodes
