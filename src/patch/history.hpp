#pragma once

#include <deque>
#include <utility>

#include "patch/patch.hpp"

namespace orchard {

/// A patch, with the states before it and those that have been undone. [control]
class History {
 public:
  static constexpr std::size_t max_undo_steps = 256;

  [[nodiscard]] const Patch& current() const { return states_[at_]; }

  /// What undo (-1) or redo (+1) would lead to, or null.
  [[nodiscard]] const Patch* neighbour(int direction) const {
    const auto other = static_cast<std::ptrdiff_t>(at_) + direction;
    return other >= 0 && other < std::ssize(states_) ? &states_[other] : nullptr;
  }
  void step(int direction) { at_ += direction; }

  /// Forgets what had been undone.
  void push(Patch patch) {
    states_.resize(at_ + 1);
    states_.push_back(std::move(patch));
    if (states_.size() > max_undo_steps + 1) states_.pop_front();
    at_ = states_.size() - 1;
  }

  void reset(Patch patch) {
    states_ = {std::move(patch)};
    at_ = 0;
  }

 private:
  std::deque<Patch> states_{Patch()};
  std::size_t at_ = 0;
};

}  // namespace orchard
