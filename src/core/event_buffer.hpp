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
  explicit EventBuffer(std::size_t capacity, bool holds_data = true) {
    events_.reserve(capacity);
    if (holds_data && capacity > 0) data_.reserve(text_capacity(capacity));
  }
  EventBuffer(const EventBuffer&) = delete;
  EventBuffer& operator=(const EventBuffer&) = delete;
  EventBuffer(EventBuffer&&) = default;
  EventBuffer& operator=(EventBuffer&&) = default;
  ~EventBuffer() = default;

  /// Adds `event`, with another frame and port, after those of the same frame. False, with nothing
  /// added, if there is no room.
  [[nodiscard]] bool push(const Event& event, Frame frame, PortId port) noexcept {
    if (events_.size() == events_.capacity()) return false;
    const bool is_last = events_.empty() || events_.back().frame <= frame;
    if (!is_last || !event.data.empty()) return insert(event, frame, port);
    Event& kept = events_.emplace_back(event);
    kept.frame = frame;
    kept.port = port;
    return true;
  }
  [[nodiscard]] bool push(const Event& event) noexcept {
    return push(event, event.frame, event.port);
  }

  /// For a full buffer: gives the last event for `port` this value instead. False if there is none.
  [[nodiscard]] bool replace_value(PortId port, double value) noexcept;

  /// Moves the events before `frame` up to it.
  void postpone(Frame frame) noexcept {
    for (auto it = events_.begin(); it != events_.end() && it->frame < frame; ++it)
      it->frame = frame;
  }

  void drop_before(Frame frame) noexcept {
    if (events_.empty() || events_.back().frame < frame) return clear();
    drop_first(before(frame).size());
  }

  void clear() noexcept {
    events_.clear();
    data_.clear();
  }

  [[nodiscard]] std::span<const Event> before(Frame frame) const noexcept {
    auto end = events_.end();
    while (end != events_.begin() && std::prev(end)->frame >= frame) --end;
    return {events_.begin(), end};
  }
  [[nodiscard]] std::span<const Event> events() const noexcept { return events_; }
  [[nodiscard]] bool empty() const noexcept { return events_.empty(); }
  [[nodiscard]] std::size_t capacity() const noexcept { return events_.capacity(); }

 private:
  bool insert(Event event, Frame frame, PortId port) noexcept;
  void drop_first(std::size_t count) noexcept;

  std::vector<Event> events_;
  std::vector<char> data_;
};

}  // namespace orchard
