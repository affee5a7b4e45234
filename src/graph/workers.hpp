#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "core/pinned.hpp"

namespace orchard::graph {

/// Threads that help the audio thread. Waking a thread takes a system call, so they poll for work
/// instead, and the audio thread does every piece that no worker has claimed.
class Workers : Pinned {
 public:
  /// Does piece `piece` on thread `thread`, where the audio thread is 0.
  using Job = void (*)(const void* state, int piece, int thread) noexcept;

  /// [control]
  Workers(int count, bool is_real_time);

  /// Returns once `job` has been done for every piece. [audio]
  void share(Job job, const void* state, int pieces) noexcept;

 private:
  bool do_one(int thread) noexcept;
  void watch(const std::stop_token& stop, int thread, bool is_real_time) noexcept;

  // A thread reads these only after it has claimed a piece, while `share` is still waiting for it.
  Job job_ = nullptr;
  const void* state_ = nullptr;
  alignas(64) std::atomic<int> unclaimed_ = 0;
  alignas(64) std::atomic<int> unfinished_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace orchard::graph
