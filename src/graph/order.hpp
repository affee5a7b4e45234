#pragma once

#include <span>
#include <vector>

namespace orchard::graph {

/// An edge of a directed graph whose items are numbered from 0: `to` depends on `from`.
struct Arc {
  int from;
  int to;
  /// Whether the sort may ignore this arc in order to break a cycle.
  bool may_break = false;
};

struct TopologicalOrder {
  std::vector<int> sorted;  ///< each item comes after all that it depends on
  std::vector<int> broken;  ///< the arcs that had to be ignored
  std::vector<int> cycle;   ///< if the sort failed: a cycle, with its first item again last
};

/// Sorts `count` items by Kahn's algorithm, in linear time unless arcs must be broken. [control]
TopologicalOrder sort_topologically(int count, std::span<const Arc> arcs);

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
