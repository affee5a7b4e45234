#pragma once

#include <atomic>

#include "core/pinned.hpp"

namespace orchard {

/// Lets a program know whose code each thread is running, so that it can name the document that
/// hangs or crashes. Both calls are [any].
struct Witness {
  /// The thread begins a step of that document's, or with null of nobody's. Returns whose the last
  /// step was.
  const char* (*step)(const char* document) noexcept;

  /// A document has opened this file to read it.
  void (*read)(const char* path) noexcept;
};

/// Like the signal handlers that it serves, it is the whole process's. Only a program sets it, so
/// in a library or a plugin it stays null.
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
inline std::atomic<const Witness*> witness = nullptr;

/// One step, which should not take long: a compile, a header, a control period. [any]
class Activity : Pinned {
 public:
  explicit Activity(const char* document) noexcept
      : witness_(witness.load(std::memory_order_relaxed)),
        outer_(witness_ != nullptr ? witness_->step(document) : nullptr) {}
  ~Activity() {
    if (witness_ != nullptr) witness_->step(outer_);
  }

 private:
  const Witness* witness_;
  const char* outer_;
};

}  // namespace orchard
