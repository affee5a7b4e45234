#pragma once

#include <atomic>

#include "core/pinned.hpp"

namespace orchard {

/// Lets a program know whose code each thread is running, so that it can name the document that
/// hangs or crashes. Both calls are [any].
struct ActivityObserver {
  /// Records that this thread now runs code of `document`, or of no document if that is null.
  /// Returns the document that was recorded before.
  const char* (*step)(const char* document) noexcept;

  /// A document has opened this file to read it.
  void (*read)(const char* path) noexcept;
};

/// The observer is global because the signal handlers that use it are. Only a program sets it, so
/// in a library or a plugin it stays null.
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
inline std::atomic<const ActivityObserver*> activity_observer = nullptr;

/// Tells the observer, for one scope, which document this thread is running. The scope should be
/// short: a compile, an orchestra's header or a control period. [any]
class Activity : Pinned {
 public:
  explicit Activity(const char* document) noexcept
      : observer_(activity_observer.load(std::memory_order_relaxed)),
        outer_(observer_ != nullptr ? observer_->step(document) : nullptr) {}
  ~Activity() {
    if (observer_ != nullptr) observer_->step(outer_);
  }

 private:
  const ActivityObserver* observer_;
  const char* outer_;
};

}  // namespace orchard
