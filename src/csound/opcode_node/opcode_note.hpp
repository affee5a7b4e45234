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
  struct ReleaseSlot {
    std::atomic<int> release_periods = 0;
    std::atomic<bool> is_taken = true;  ///< a node clears both when it is destroyed
    const ReleaseSlot* next = nullptr;
  };

  /// A slot in which one node keeps its release time. It lasts as long as the note. [control]
  ReleaseSlot& take_release_slot() {
    for (const auto& slot : slots_) {
      if (!slot->is_taken.exchange(true)) return *slot;
    }
    ReleaseSlot& slot = *slots_.emplace_back(std::make_unique<ReleaseSlot>());
    slot.next = first_;
    first_ = &slot;
    return slot;
  }

  /// [any]
  [[nodiscard]] int longest_release_periods() const noexcept {
    int longest = 0;
    for (const ReleaseSlot* slot = first_; slot != nullptr; slot = slot->next)
      longest = std::max(longest, slot->release_periods.load(std::memory_order_relaxed));
    return longest;
  }

 private:
  std::vector<std::unique_ptr<ReleaseSlot>> slots_;
  std::atomic<const ReleaseSlot*> first_ = nullptr;
};

}  // namespace orchard::csound
