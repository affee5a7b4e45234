#include "graph/workers.hpp"

#include <chrono>

#include "core/float_mode.hpp"
#include "platform/system.hpp"

namespace orchard::graph {
namespace {

using namespace std::chrono_literals;

void relax() noexcept {
#if defined(__SSE__) || defined(_M_X64)
  _mm_pause();
#endif
}

}  // namespace

Workers::Workers(int count, bool is_real_time) {
  for (int thread = 1; thread <= count; ++thread) {
    threads_.emplace_back(
        [=, this](const std::stop_token& stop) { watch(stop, thread, is_real_time); });
  }
}

bool Workers::do_one(int thread) noexcept {
  int left = unclaimed_.load(std::memory_order_relaxed);
  while (left > 0 && !unclaimed_.compare_exchange_weak(left, left - 1, std::memory_order_acquire)) {
  }
  if (left <= 0) return false;
  job_(state_, left - 1, thread);
  unfinished_.fetch_sub(1, std::memory_order_release);
  return true;
}

void Workers::share(Job job, const void* state, int pieces) noexcept {
  job_ = job;
  state_ = state;
  unfinished_.store(pieces, std::memory_order_relaxed);
  unclaimed_.store(pieces, std::memory_order_release);
  while (do_one(0)) {
  }
  while (unfinished_.load(std::memory_order_acquire) > 0) relax();
}

void Workers::watch(const std::stop_token& stop, int thread, bool is_real_time) noexcept {
  if (is_real_time) ask_for_real_time_priority();
  const FlushDenormals float_mode;
  auto last_work = std::chrono::steady_clock::now() - 1s;
  while (!stop.stop_requested()) {
    if (do_one(thread)) {
      last_work = std::chrono::steady_clock::now();
      continue;
    }
    // A worker spins between the stages of a block, sleeps briefly between blocks, and sleeps
    // longer once it has had no work for a second.
    const auto idle = std::chrono::steady_clock::now() - last_work;
    if (idle < 200us) {
      relax();
    } else {
      std::this_thread::sleep_for(idle < 1s ? 50us : 2ms);
    }
  }
}

}  // namespace orchard::graph
