#pragma once

// For Clang's RealtimeSanitizer, which stops the program at any lock, allocation or system call
// inside a function marked ORCHARD_NONBLOCKING. In other builds these do nothing.

#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
#define ORCHARD_CHECKS_REAL_TIME
#endif
#endif

#if defined(ORCHARD_CHECKS_REAL_TIME)
#include <sanitizer/rtsan_interface.h>
#define ORCHARD_NONBLOCKING [[clang::nonblocking]]
/// Lifts the check until the end of the scope.
#define ORCHARD_MAY_BLOCK const __rtsan::ScopedDisabler may_block
#else
#define ORCHARD_NONBLOCKING
#define ORCHARD_MAY_BLOCK static_cast<void>(0)
#endif
