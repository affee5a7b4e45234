#pragma once

// These macros serve Clang's RealtimeSanitizer, which stops the program at any lock, allocation or
// system call inside a function marked ORCHARD_NONBLOCKING. In other builds they do nothing.
//
// ORCHARD_MAY_BLOCK lifts the check until the end of its scope, for a call into Csound.
// ORCHARD_MUST_NOT_BLOCK undoes the innermost lift until the end of its scope, for our own code
// that Csound calls back.

#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
#define ORCHARD_CHECKS_REAL_TIME
#endif
#endif

#if defined(ORCHARD_CHECKS_REAL_TIME)
#include <sanitizer/rtsan_interface.h>

namespace orchard {

/// Changes the thread's count of lifts, and the check is off while that count is above zero.
/// Csound's longjmp skips the ends of inner scopes, so a scope puts back the count that it found
/// instead of undoing its own change.
class RealTimeScope {
 public:
  explicit RealTimeScope(int change) noexcept : outer_lifts_(lifts()) { set(lifts() + change); }
  ~RealTimeScope() { set(outer_lifts_); }
  RealTimeScope(const RealTimeScope&) = delete;
  RealTimeScope& operator=(const RealTimeScope&) = delete;

 private:
  static int& lifts() noexcept {
    thread_local int count = 0;
    return count;
  }

  static void set(int count) noexcept {
    if (lifts() <= 0 && count > 0) __rtsan_disable();
    if (lifts() > 0 && count <= 0) __rtsan_enable();
    lifts() = count;
  }

  int outer_lifts_;
};

}  // namespace orchard

#define ORCHARD_NONBLOCKING [[clang::nonblocking]]
#define ORCHARD_MAY_BLOCK const ::orchard::RealTimeScope may_block(1)
#define ORCHARD_MUST_NOT_BLOCK const ::orchard::RealTimeScope must_not_block(-1)
#else
#define ORCHARD_NONBLOCKING
#define ORCHARD_MAY_BLOCK static_cast<void>(0)
#define ORCHARD_MUST_NOT_BLOCK static_cast<void>(0)
#endif
