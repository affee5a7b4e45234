#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "orchard/event.hpp"

namespace orchard {

/// The bytes of event data (text or MIDI) that a buffer of `events` events has room for.
constexpr std::size_t text_capacity(std::size_t events) { return events * 64 + max_event_bytes; }

/// Holds events in frame order, with its own copy of their data. Only the constructor allocates.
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

  /// Adds a copy of `event` with the given frame and port, after any events of the same frame.
  /// Returns false, and adds nothing, if there is no room.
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

  /// Overwrites the value of the last event for `port`, so that a full buffer still ends on the
  /// newest value. Returns false if there is no such event.
  [[nodiscard]] bool replace_value(PortId port, double value) noexcept;

  /// Moves every event that is earlier than `frame` to `frame`.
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
