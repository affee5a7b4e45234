// Stands in front of glibc's allocator, linked into a test program or preloaded into Python.
#include "counter.hpp"

#include <atomic>
#include <cstddef>

#ifdef ORCHARD_SANITIZED
std::optional<int> orchard::test::count_heap_calls(const std::function<void()>& work) {
  work();
  return {};
}
#else
/// Those that have been given out and not had back. Python reads it by name.
std::atomic<long> live_blocks = 0;

namespace {

// Any other model may allocate, in a shared library.
[[gnu::tls_model("initial-exec")]] thread_local int calls = 0;

void* counted(const void* taken, void* given) {
  ++calls;
  live_blocks += (given != nullptr ? 1 : 0) - (taken != nullptr ? 1 : 0);
  return given;
}

}  // namespace

// NOLINTBEGIN(*-reserved-identifier,cert-dcl*,readability-*): the C library's own names
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

#pragma GCC visibility push(default)
void* malloc(std::size_t size) noexcept { return counted(nullptr, __libc_malloc(size)); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return counted(nullptr, __libc_calloc(count, size));
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return counted(nullptr, __libc_memalign(alignment, size));
}
void* realloc(void* old, std::size_t size) noexcept {
  return counted(old, __libc_realloc(old, size));
}
void free(void* old) noexcept {
  counted(old, nullptr);
  __libc_free(old);
}
#pragma GCC visibility pop
}
// NOLINTEND(*-reserved-identifier,cert-dcl*,readability-*)

std::optional<int> orchard::test::count_heap_calls(const std::function<void()>& work) {
  const int before = calls;
  work();
  return calls - before;
}
#endif
