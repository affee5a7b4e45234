#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <vector>

#include "core/pinned.hpp"

namespace orchard::csound {

/// What the nodes of one note share: how long each one's release takes.
class Note : Pinned {
 public:
  struct Seat {
    std::atomic<int> release_periods = 0;
    std::atomic<bool> is_taken = true;  ///< a node clears both as it goes
    const Seat* next = nullptr;
  };

  /// It lasts as long as the note. [control]
  Seat& take_seat() {
    for (const auto& seat : seats_) {
      if (!seat->is_taken.exchange(true)) return *seat;
    }
    Seat& seat = *seats_.emplace_back(std::make_unique<Seat>());
    seat.next = first_;
    first_ = &seat;
    return seat;
  }

  /// [any]
  [[nodiscard]] int longest_release_periods() const noexcept {
    int longest = 0;
    for (const Seat* seat = first_; seat != nullptr; seat = seat->next)
      longest = std::max(longest, seat->release_periods.load(std::memory_order_relaxed));
    return longest;
  }

 private:
  std::vector<std::unique_ptr<Seat>> seats_;
  std::atomic<const Seat*> first_ = nullptr;
};

}  // namespace orchard::csound
