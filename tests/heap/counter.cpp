#include "plugin/heap.hpp"

#include <cstddef>

#ifdef ORCHARD_SANITIZED
std::optional<int> orchard::test::count_heap_calls(const std::function<void()>& work) {
  work();
  return {};
}
#else
namespace {
thread_local int calls = 0;
}

// NOLINTBEGIN(*-reserved-identifier,cert-dcl*,readability-*): the C library's own names
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void __libc_free(void*);

#pragma GCC visibility push(default)
void* malloc(std::size_t size) noexcept { return ++calls, __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return ++calls, __libc_calloc(count, size);
}
void* realloc(void* old, std::size_t size) noexcept { return ++calls, __libc_realloc(old, size); }
void free(void* old) noexcept { ++calls, __libc_free(old); }
#pragma GCC visibility pop
}
// NOLINTEND(*-reserved-identifier,cert-dcl*,readability-*)

std::optional<int> orchard::test::count_heap_calls(const std::function<void()>& work) {
  const int before = calls;
  work();
  return calls - before;
}
#endif
