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

  /// [control]
  [[nodiscard]] bool has_room(std::span<const Event> events);

  /// There must be room. [control]
  void push(std::span<const Event> events);

  /// Takes in what has been pushed. [audio]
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
  struct Ticket {
    Frame frame;
    std::uint64_t order;
    int slot;
    auto operator<=>(const Ticket&) const = default;
  };

  std::vector<Slot> slots_;
  Queue<Ticket> arriving_;
  Queue<int> returning_;

  // The control thread's own.
  std::vector<int> free_;
  std::size_t free_bytes_;
  std::uint64_t pushed_ = 0;

  // The audio thread's own.
  std::vector<Ticket> waiting_;  // a heap, with the earliest first
  std::vector<int> handed_out_;
};

}  // namespace orchard::graph
