#pragma once

#include <cstdint>

#include "cli/check/measurements.hpp"

// Counts a thread's calls to the C library that allocate memory or use files.
namespace orchard::cli {

struct CallCounts {
  std::int64_t allocations = 0;
  std::int64_t opens = 0;      ///< and other look-ups by path
  std::int64_t transfers = 0;  ///< reads and writes
  FixedText last_opened;
};

/// Sends the calls of every library loaded so far through counters, for the rest of the process's
/// life; until then the program is untouched. Call it once. Returns false on a system where this is
/// not possible.
bool install_call_counters();

/// Adds this thread's calls to `counts`, until it is called with null.
void count_into(CallCounts* counts) noexcept;

/// Bytes allocated and not yet freed, or 0 where that is not known.
std::int64_t heap_bytes();

}  // namespace orchard::cli
