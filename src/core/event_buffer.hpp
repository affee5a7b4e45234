#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "orchard/event.hpp"

namespace orchard {

/// Bytes of text that `events` events may hold between them.
constexpr std::size_t text_capacity(std::size_t events) { return events * 64 + max_event_bytes; }

/// Events in frame order, with their own copies of their data. Allocates only when it is made.
class EventBuffer {
 public:
  explicit EventBuffer(std::size_t capacity) {
    events_.reserve(capacity);
    data_.reserve(text_capacity(capacity));
  }
  EventBuffer(const EventBuffer&) = delete;
  EventBuffer& operator=(const EventBuffer&) = delete;
  EventBuffer(EventBuffer&&) = default;
  EventBuffer& operator=(EventBuffer&&) = default;
  ~EventBuffer() = default;

  /// Adds `event` after those of the same frame. False, with nothing added, if there is no room.
  [[nodiscard]] bool push(Event event) noexcept {
    const std::size_t used = data_.size();
    if (events_.size() == events_.capacity() || event.data.size() > data_.capacity() - used) {
      return false;
    }
    data_.insert(data_.end(), event.data.begin(), event.data.end());
    event.data = {data_.data() + used, event.data.size()};
    auto place = events_.end();
    while (place != events_.begin() && std::prev(place)->frame > event.frame) --place;
    events_.insert(place, event);
    return true;
  }

  /// Forgets the events before `frame`. Their data's room comes back once the buffer is empty.
  void drop_before(Frame frame) noexcept {
    std::erase_if(events_, [&](const Event& event) { return event.frame < frame; });
    if (events_.empty()) data_.clear();
  }

  void clear() noexcept {
    events_.clear();
    data_.clear();
  }

  [[nodiscard]] std::span<const Event> events() const noexcept { return events_; }
  [[nodiscard]] bool empty() const noexcept { return events_.empty(); }

 private:
  std::vector<Event> events_;
  std::vector<char> data_;
};

}  // namespace orchard
