#pragma once

#include <atomic>

#include "core/pinned.hpp"

namespace orchard {

/// Lets a program know whose code each thread is running, so that it can name the document that
/// hangs or crashes. Both calls are [any].
struct ActivityObserver {
  /// The thread begins a step of that document's, or with null of nobody's. Returns whose the last
  /// step was.
  const char* (*step)(const char* document) noexcept;

  /// A document has opened this file to read it.
  void (*read)(const char* path) noexcept;
};

/// Like the signal handlers that it serves, it is the whole process's. Only a program sets it, so
/// in a library or a plugin it stays null.
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
inline std::atomic<const ActivityObserver*> activity_observer = nullptr;

/// One step, which should not take long: a compile, a header, a control period. [any]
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
