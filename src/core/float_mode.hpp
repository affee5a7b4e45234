#pragma once

#include <cstdint>

#include "core/pinned.hpp"

#if defined(__SSE__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace orchard {

/// Flushes denormals on this thread, and gives the host its own mode back afterwards. [any]
class FlushDenormals : Pinned {
 public:
  FlushDenormals() noexcept {
    if ((saved_ & flush) != flush) write(saved_ | flush);
  }
  ~FlushDenormals() {
    if ((saved_ & flush) != flush) write(saved_);
  }

 private:
#if defined(__SSE__) || defined(_M_X64)
  using Mode = unsigned;
  static constexpr Mode flush = 0x8040;  // flush to zero, and denormals are zero
  static Mode read() noexcept { return _mm_getcsr(); }
  static void write(Mode mode) noexcept { _mm_setcsr(mode); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  static constexpr Mode flush = 1U << 24U;
  static Mode read() noexcept {
    Mode mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Mode mode) noexcept { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
  using Mode = unsigned;
  static constexpr Mode flush = 0;
  static Mode read() noexcept { return 0; }
  static void write(Mode) noexcept {}
#endif

  Mode saved_ = read();
};

}  // namespace orchard
