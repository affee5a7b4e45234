#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "core/pinned.hpp"
#include "csound/backend/library.hpp"

namespace orchard::csound {

/// Csound keeps an instance's memory in a list under a spin lock, but moves a block before it takes
/// that lock, which corrupts the heap if two threads allocate. This stands in front of that lock,
/// for an instance that is compiled into while it plays. It also cuts what each compile leaks.
class SharedAllocator : Pinned {
 public:
  /// Does nothing the second time. [the thread that has the instance]
  void install(CSOUND* csound) noexcept;

  /// [any]
  [[nodiscard]] bool is_installed() const noexcept { return is_installed_; }

  /// When memory runs out, Csound leaves by longjmp. Call this after it has died. [any]
  void release() noexcept {
    if (owner_ != std::this_thread::get_id()) return;
    owner_ = std::thread::id();
    mutex_.unlock();
  }

 private:
  static SharedAllocator& acquire(CSOUND* csound);
  void* allocate_zeros(CSOUND* csound, std::size_t size);
  void* released(void* block) noexcept {
    release();
    return block;
  }

  std::atomic<bool> is_installed_ = false;
  std::mutex mutex_;
  std::atomic<std::thread::id> owner_;
  CS_HASH_TABLE* new_table_ = nullptr;  // the last block, if it has the size of one
  std::thread::id table_maker_;
  decltype(CSOUND::Malloc) allocate_ = nullptr;
  decltype(CSOUND::Calloc) allocate_zeros_ = nullptr;
  decltype(CSOUND::ReAlloc) resize_ = nullptr;
  decltype(CSOUND::Free) free_ = nullptr;
};

}  // namespace orchard::csound
