#pragma once

#include <span>
#include <vector>

namespace orchard::graph {

/// A dependency between two things that are numbered from 0.
struct Arc {
  int from;
  int to;
  bool may_break = false;
};

struct Order {
  std::vector<int> sorted;  ///< each after all that it depends on
  std::vector<int> broken;  ///< the arcs that had to be ignored
  std::vector<int> cycle;   ///< if there is no order: a loop, with its first member again last
};

/// Takes linear time unless arcs must be broken. [control]
Order find_order(int count, std::span<const Arc> arcs);

/// Groups the numbers below `count` by key, keeping their order, in linear time. [control]
class Groups {
 public:
  template <typename Key>
  Groups(int groups, int count, Key key) : starts_(groups + 2), members_(count) {
    for (int i = 0; i < count; ++i) ++starts_[key(i) + 2];
    for (int group = 2; group < groups + 2; ++group) starts_[group] += starts_[group - 1];
    for (int i = 0; i < count; ++i) members_[starts_[key(i) + 1]++] = i;
  }

  std::span<const int> operator[](int group) const {
    return {members_.begin() + starts_[group], members_.begin() + starts_[group + 1]};
  }

 private:
  std::vector<int> starts_;
  std::vector<int> members_;
};

}  // namespace orchard::graph
