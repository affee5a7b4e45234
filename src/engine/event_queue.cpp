#include "engine/event_queue.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/event_buffer.hpp"

namespace orchard {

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

bool EventQueue::push(const Event& event) {
  for (int slot = 0; returning_.pop(slot);) {
    free_bytes_ += slots_[slot].data.size();
    std::string().swap(slots_[slot].data);
    free_.push_back(slot);
  }
  if (free_.empty() || event.data.size() > free_bytes_) return false;
  Slot& slot = slots_[free_.back()];
  slot.data = event.data;
  slot.event = event;
  slot.event.data = slot.data;
  if (!arriving_.push({event.frame, pushed_++, free_.back()})) return false;
  free_.pop_back();
  free_bytes_ -= event.data.size();
  return true;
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
  // There is a place in the queue for every slot.
  for (const int slot : handed_out_) (void)returning_.push(slot);
  handed_out_.clear();
}

}  // namespace orchard
