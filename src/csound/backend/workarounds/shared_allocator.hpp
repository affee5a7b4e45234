#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "core/pinned.hpp"
#include "csound/backend/workarounds/small_hash_tables.hpp"

// Csound keeps an instance's memory in a list under a spin lock, but moves a block before it takes
// that lock, which corrupts the heap if two threads allocate. An instance that takes code while it
// plays therefore gets a mutex round its allocator. The audio thread takes that mutex whenever
// Csound allocates, so RealtimeSanitizer stays off here.
//
// It rests on Csound calling its own allocator through the table of functions, but for some macros,
// which `LiveCode` allows for. With another version nothing is installed, and live code is refused
// with an error.
namespace orchard::csound {

struct Context;

class SharedAllocator : Pinned {
 public:
  /// Whether `install` would work. [control]
  static Result<void> check(const Context& context);

  /// It does nothing the second time, or if `check` fails. [the thread that has the instance]
  void install(const Context& context) noexcept;

  /// [any]
  [[nodiscard]] bool is_installed() const noexcept { return is_installed_; }

  /// Unlocks the mutex if this thread holds it. When memory runs out, Csound leaves by longjmp with
  /// the mutex held, so call this after Csound has died. [any]
  void release() noexcept {
    if (owner_ != std::this_thread::get_id()) return;
    owner_ = std::thread::id();
    mutex_.unlock();
  }

 private:
  static SharedAllocator& acquire(CSOUND* csound);
  void* released(void* block) noexcept {
    release();
    return block;
  }

  std::atomic<bool> is_installed_ = false;
  std::mutex mutex_;
  std::atomic<std::thread::id> owner_;
  SmallHashTables hash_tables_;
  decltype(CSOUND::Malloc) allocate_ = nullptr;
  decltype(CSOUND::Calloc) allocate_zeros_ = nullptr;
  decltype(CSOUND::ReAlloc) resize_ = nullptr;
  decltype(CSOUND::Free) free_ = nullptr;
};

}  // namespace orchard::csound
