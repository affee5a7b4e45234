#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/pinned.hpp"
#include "core/queue.hpp"
#include "orchard/event.hpp"

namespace orchard::graph {

/// Carries events from the control thread, in any order, and hands them to the audio thread in
/// frame order. Each lives in a slot that one thread holds at a time.
class EventQueue : Pinned {
 public:
  explicit EventQueue(int capacity);

  /// Reclaims the slots that the audio thread has finished with, and says whether `events` fit.
  /// [control]
  [[nodiscard]] bool has_room(std::span<const Event> events);

  /// Queues `events`, for which `has_room` must have returned true. [control]
  void push(std::span<const Event> events);

  /// Moves the events that have been pushed so far into the heap that `peek` reads. [audio]
  void begin_block() noexcept;

  /// The next event before `end`, or null. It is valid until `end_block`. [audio]
  [[nodiscard]] const Event* peek(Frame end) const noexcept {
    return !waiting_.empty() && waiting_.front().frame < end ? &slots_[waiting_.front().slot].event
                                                             : nullptr;
  }
  void pop() noexcept;

  /// Gives back the slots of the events that were popped. [audio]
  void end_block() noexcept;

 private:
  struct Slot {
    Event event;
    std::string data;
  };
  /// Refers to a slot. Tickets sort by frame, and then by the order in which they were pushed.
  struct Ticket {
    Frame frame;
    std::uint64_t order;
    int slot;
    auto operator<=>(const Ticket&) const = default;
  };

  std::vector<Slot> slots_;
  Queue<Ticket> arriving_;
  Queue<int> returning_;

  // Only the control thread uses these.
  std::vector<int> free_;
  std::size_t free_bytes_;
  std::uint64_t pushed_ = 0;

  // Only the audio thread uses these.
  std::vector<Ticket> waiting_;  // a heap, with the earliest first
  std::vector<int> handed_out_;
};

}  // namespace orchard::graph
