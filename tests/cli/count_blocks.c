/* Preloaded, it counts the blocks that glibc's allocator has given out and not had back. */
#include <stddef.h>

/* NOLINTBEGIN: these are glibc's names */
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* block);

long live_blocks;

static void* counted(void* block) {
  live_blocks += block != NULL;
  return block;
}

void* malloc(size_t size) { return counted(__libc_malloc(size)); }
void* calloc(size_t count, size_t size) { return counted(__libc_calloc(count, size)); }
void* aligned_alloc(size_t align, size_t size) { return counted(__libc_memalign(align, size)); }

void* realloc(void* block, size_t size) {
  live_blocks -= block != NULL;
  return counted(__libc_realloc(block, size));
}

void free(void* block) {
  live_blocks -= block != NULL;
  __libc_free(block);
}
/* NOLINTEND */
