#include "graph/order.hpp"

#include <algorithm>

namespace orchard::graph {

TopologicalOrder sort_topologically(int count, std::span<const Arc> arcs) {
  const int arc_count = static_cast<int>(arcs.size());
  const Groups outgoing(count, arc_count, [&](int arc) { return arcs[arc].from; });
  const Groups entering(count, arc_count, [&](int arc) { return arcs[arc].to; });
  std::vector<int> waiting(count);
  std::vector<bool> is_met(arcs.size());
  TopologicalOrder order;
  const auto meet = [&](int arc) {
    if (is_met[arc]) return;
    is_met[arc] = true;
    if (--waiting[arcs[arc].to] == 0) order.sorted.push_back(arcs[arc].to);
  };
  for (int item = 0; item < count; ++item) {
    waiting[item] = static_cast<int>(entering[item].size());
    if (waiting[item] == 0) order.sorted.push_back(item);
  }

  for (std::size_t done = 0; done < static_cast<std::size_t>(count);) {
    if (done < order.sorted.size()) {
      for (const int arc : outgoing[order.sorted[done++]]) meet(arc);
      continue;
    }
    // Every item that is left waits for another, so walking back along unmet arcs must find a
    // cycle.
    std::vector<int> path;
    std::vector<int> seen_at(count, -1);
    int item = static_cast<int>(std::ranges::find_if(waiting, [](int n) { return n > 0; }) -
                                waiting.begin());
    while (seen_at[item] < 0) {
      seen_at[item] = static_cast<int>(path.size());
      path.push_back(*std::ranges::find_if(entering[item], [&](int arc) { return !is_met[arc]; }));
      item = arcs[path.back()].from;
    }
    path.erase(path.begin(), path.begin() + seen_at[item]);
    const auto weak = std::ranges::find_if(path, [&](int arc) { return arcs[arc].may_break; });
    if (weak == path.end()) {
      order.cycle.push_back(item);
      for (; !path.empty(); path.pop_back()) order.cycle.push_back(arcs[path.back()].to);
      return order;
    }
    order.broken.push_back(*weak);
    meet(*weak);
  }
  return order;
}

}  // namespace orchard::graph
