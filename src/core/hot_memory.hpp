#pragma once

#include <cstdint>
#include <iterator>
#include <vector>

namespace orchard {

/// Lists the cache lines that an object uses in every block. In a large graph they are evicted
/// between blocks, and a cheap node would spend longer on cache misses than on its work, so the
/// graph prefetches them one step ahead. A prefetch is only a hint: a stale address does no harm.
/// [control]
class HotMemory {
 public:
  void add_bytes(const void* first, std::size_t bytes) {
    const auto* start = static_cast<const char*>(first);
    for (std::size_t at = 0; at < bytes; at += line_bytes - address(start + at) % line_bytes) {
      if (lines_.empty() || address(lines_.back()) / line_bytes != address(start + at) / line_bytes)
        lines_.push_back(start + at);
    }
  }

  /// Adds the bytes from one member of an object up to, but not including, a later member.
  void add_between(const void* first, const void* end) {
    add_bytes(first, address(end) - address(first));
  }

  template <typename Range>
  void add_all(const Range& range) {
    add_bytes(std::data(range), std::size(range) * sizeof(*std::data(range)));
  }

  [[nodiscard]] const std::vector<const void*>& lines() const { return lines_; }

 private:
  static constexpr std::size_t line_bytes = 64;
  static std::uintptr_t address(const void* place) {
    return reinterpret_cast<std::uintptr_t>(place);
  }

  std::vector<const void*> lines_;
};

/// A node implements this if it does little work on scattered state, and so gains from prefetching.
class ListsHotMemory {
 public:
  /// Adds the node's state to `hot`. It is called before the node first runs. [control]
  virtual void list(HotMemory& hot) const = 0;

 protected:
  ~ListsHotMemory() = default;
};

}  // namespace orchard
