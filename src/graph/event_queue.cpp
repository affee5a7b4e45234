#include "graph/event_queue.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/event_buffer.hpp"

namespace orchard::graph {

EventQueue::EventQueue(int capacity)
    : slots_(capacity),
      arriving_(capacity),
      returning_(capacity),
      free_(capacity),
      free_bytes_(text_capacity(capacity)) {
  std::iota(free_.rbegin(), free_.rend(), 0);
  waiting_.reserve(capacity);
  handed_out_.reserve(capacity);
}

bool EventQueue::has_room(std::span<const Event> events) {
  for (int slot = 0; returning_.pop(slot);) {
    free_bytes_ += slots_[slot].data.size();
    std::string().swap(slots_[slot].data);
    free_.push_back(slot);
  }
  std::size_t bytes = 0;
  for (const Event& event : events) bytes += event.data.size();
  return events.size() <= free_.size() && bytes <= free_bytes_;
}

void EventQueue::push(std::span<const Event> events) {
  for (const Event& event : events) {
    Slot& slot = slots_[free_.back()];
    slot.data = event.data;
    slot.event = event;
    slot.event.data = slot.data;
    // The push cannot fail, because each queue has room for every slot.
    (void)arriving_.push({event.frame, pushed_++, free_.back()});
    free_.pop_back();
    free_bytes_ -= event.data.size();
  }
}

void EventQueue::begin_block() noexcept {
  for (Ticket ticket{}; arriving_.pop(ticket);) {
    waiting_.push_back(ticket);
    std::push_heap(waiting_.begin(), waiting_.end(), std::greater<>());
  }
}

void EventQueue::pop() noexcept {
  handed_out_.push_back(waiting_.front().slot);
  std::pop_heap(waiting_.begin(), waiting_.end(), std::greater<>());
  waiting_.pop_back();
}

void EventQueue::end_block() noexcept {
  for (const int slot : handed_out_) (void)returning_.push(slot);
  handed_out_.clear();
}

}  // namespace orchard::graph
