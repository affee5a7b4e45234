#pragma once

#include <cstddef>
#include <thread>
#include <utility>

#include "csound/backend/library.hpp"

// Each compile makes several hash tables, and Csound never frees their buckets, which take 64 kB a
// table. Live coding would leak that much each time, so this rewrites a new table to start with a
// few buckets.
//
// It rests on `cs_hash_table_create` asking for the buckets straight after the table, with the
// table's size already set, and on a table growing by itself as it fills. A block that does not
// look exactly like such a table is left alone. Only `SharedAllocator` uses this, so it is off with
// another version.
namespace orchard::csound {

/// Watches an instance's allocations, one at a time, and shrinks each new hash table. [any]
class SmallHashTables {
 public:
  static constexpr int usual_buckets = 8192;
  static constexpr int few_buckets = 16;

  /// Stands in for `Calloc`, and calls `original` for the memory.
  void* allocate_zeros(decltype(CSOUND::Calloc) original, CSOUND* csound, std::size_t size) {
    CS_HASH_TABLE* table = std::exchange(candidate_, nullptr);
    if (table != nullptr && size == usual_buckets * sizeof(void*) &&
        candidate_thread_ == std::this_thread::get_id() && table->table_size == usual_buckets &&
        table->count == 0 && table->buckets == nullptr) {
      table->table_size = few_buckets;
      size = few_buckets * sizeof(void*);
    }
    void* block = original(csound, size);
    if (size == sizeof(CS_HASH_TABLE)) {
      candidate_ = static_cast<CS_HASH_TABLE*>(block);
      candidate_thread_ = std::this_thread::get_id();
    }
    return block;
  }

  /// Call this before any block is freed or moved, since it may be the last one.
  void forget_candidate() noexcept { candidate_ = nullptr; }

 private:
  CS_HASH_TABLE* candidate_ = nullptr;  // the last block, if it has the size of a table
  std::thread::id candidate_thread_;
};

}  // namespace orchard::csound
