// Defining malloc in the program would put every command through it. So this rewrites the slots
// in which the dynamic linker has left each library the addresses of the functions that it imports.
#include "cli/check/call_counting.hpp"

#if defined(__linux__) && defined(__GLIBC__) && defined(__LP64__)

#include <dirent.h>
#include <dlfcn.h>
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <map>
#include <span>
#include <type_traits>

// A sanitizer has its own allocator. These weak symbols are null in a build with no sanitizer.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" {
[[gnu::weak, gnu::visibility("default")]] int __sanitizer_install_malloc_and_free_hooks(
    void (*)(const volatile void*, std::size_t), void (*)(const volatile void*));
[[gnu::weak, gnu::visibility("default")]] std::size_t __sanitizer_get_current_allocated_bytes();
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

namespace orchard::cli {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a hook can reach nothing else
thread_local CallCounts* current = nullptr;

template <typename T>
bool is_console([[maybe_unused]] T argument) {
  if constexpr (std::is_same_v<T, FILE*>) return argument == stdout || argument == stderr;
  return false;
}

template <typename Returned, typename... Rest>
void note_path([[maybe_unused]] Returned result, const char* path, Rest... /*rest*/) {
  if constexpr (std::is_pointer_v<Returned>) {
    if (result != nullptr) current->last_opened.set(path);
  } else if (result >= 0) {
    current->last_opened.set(path);
  }
}

/// Stands in for one function of the C library. `Tag` gives functions with the same signature a
/// hook each.
template <auto Counter, typename Tag, typename Signature>
struct CountingHook;

template <auto Counter, typename Tag, typename Returned, typename... Arguments>
struct CountingHook<Counter, Tag, Returned(Arguments...)> {
  // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
  static inline Returned (*original)(Arguments...) = nullptr;

  static Returned call(Arguments... arguments) {
    const Returned result = original(arguments...);
    if (current == nullptr || (is_console(arguments) || ...)) return result;
    ++(current->*Counter);
    if constexpr (Counter == &CallCounts::opens) note_path(result, arguments...);
    return result;
  }
};

using Hooks = std::map<std::string_view, void*>;

/// `name` is a lambda that returns the function's name. Its unique type serves as the hook's tag.
template <auto Counter, typename Signature, typename Name>
void add(Hooks& hooks, Name name) {
  using Hook = CountingHook<Counter, Name, Signature>;
  Hook::original = reinterpret_cast<Signature*>(dlsym(RTLD_DEFAULT, name()));
  if (Hook::original != nullptr) hooks[name()] = reinterpret_cast<void*>(&Hook::call);
}

void add_allocators(Hooks& hooks) {
  constexpr auto counter = &CallCounts::allocations;
  add<counter, void*(size_t)>(hooks, [] { return "malloc"; });
  add<counter, void*(size_t, size_t)>(hooks, [] { return "calloc"; });
  add<counter, void*(void*, size_t)>(hooks, [] { return "realloc"; });
  add<counter, void*(size_t, size_t)>(hooks, [] { return "aligned_alloc"; });
  add<counter, int(void**, size_t, size_t)>(hooks, [] { return "posix_memalign"; });
}

void add_file_calls(Hooks& hooks) {
  constexpr auto opens = &CallCounts::opens;
  // On 64-bit Linux, open's optional mode is passed like any other argument.
  add<opens, int(const char*, int, mode_t)>(hooks, [] { return "open"; });
  add<opens, int(const char*, int, mode_t)>(hooks, [] { return "open64"; });
  add<opens, FILE*(const char*, const char*)>(hooks, [] { return "fopen"; });
  add<opens, FILE*(const char*, const char*)>(hooks, [] { return "fopen64"; });
  add<opens, DIR*(const char*)>(hooks, [] { return "opendir"; });
  add<opens, int(const char*, struct stat*)>(hooks, [] { return "stat"; });

  constexpr auto transfers = &CallCounts::transfers;
  add<transfers, ssize_t(int, void*, size_t)>(hooks, [] { return "read"; });
  add<transfers, ssize_t(int, const void*, size_t)>(hooks, [] { return "write"; });
  add<transfers, size_t(void*, size_t, size_t, FILE*)>(hooks, [] { return "fread"; });
  add<transfers, size_t(const void*, size_t, size_t, FILE*)>(hooks, [] { return "fwrite"; });
  add<transfers, char*(char*, int, FILE*)>(hooks, [] { return "fgets"; });
  add<transfers, int(const char*, FILE*)>(hooks, [] { return "fputs"; });
  add<transfers, int(FILE*)>(hooks, [] { return "fgetc"; });
  add<transfers, int(FILE*)>(hooks, [] { return "getc"; });
  add<transfers, int(FILE*)>(hooks, [] { return "fflush"; });
}

template <typename T>
T* at(Elf64_Addr address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

bool overwrite(Elf64_Addr slot, void* function) {
  const auto page = static_cast<Elf64_Addr>(sysconf(_SC_PAGESIZE));
  if (mprotect(at<void>(slot / page * page), page, PROT_READ | PROT_WRITE) != 0) return false;
  *at<void*>(slot) = function;
  return true;
}

/// Points one library's imports at the hooks. Returns non-zero if a slot could not be written.
int redirect_imports(dl_phdr_info* library, std::size_t /*size*/, void* data) {
  const Hooks& hooks = *static_cast<const Hooks*>(data);
  const Elf64_Addr base = library->dlpi_addr;
  std::array<Elf64_Addr, DT_NUM> tags{};
  for (const Elf64_Phdr& segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
    if (segment.p_type != PT_DYNAMIC) continue;
    for (const auto* tag = at<Elf64_Dyn>(base + segment.p_vaddr); tag->d_tag != DT_NULL; ++tag) {
      if (tag->d_tag > 0 && tag->d_tag < DT_NUM) tags[tag->d_tag] = tag->d_un.d_val;
    }
  }
  // The linker makes these absolute, unless their segment is read-only.
  const auto address = [&](int tag) { return tags[tag] < base ? base + tags[tag] : tags[tag]; };
  for (const auto& [table, size] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}}) {
    for (const Elf64_Rela& slot :
         std::span(at<Elf64_Rela>(address(table)), tags[size] / sizeof(Elf64_Rela))) {
      const Elf64_Sym& symbol = at<Elf64_Sym>(address(DT_SYMTAB))[ELF64_R_SYM(slot.r_info)];
      const auto hook = hooks.find(at<char>(address(DT_STRTAB) + symbol.st_name));
      if (hook != hooks.end() && !overwrite(base + slot.r_offset, hook->second)) return 1;
    }
  }
  return 0;
}

void on_allocation(const volatile void* /*memory*/, std::size_t /*size*/) {
  if (current != nullptr) ++current->allocations;
}

void on_free(const volatile void* /*memory*/) {}

}  // namespace

bool install_call_counters() {
  Hooks hooks;
  add_file_calls(hooks);
  if (__sanitizer_install_malloc_and_free_hooks == nullptr) {
    add_allocators(hooks);
  } else if (__sanitizer_install_malloc_and_free_hooks(on_allocation, on_free) == 0) {
    return false;
  }
  return dl_iterate_phdr(redirect_imports, &hooks) == 0;
}

void count_into(CallCounts* counts) noexcept { current = counts; }

std::int64_t heap_bytes() {
  if (__sanitizer_get_current_allocated_bytes != nullptr) {
    return static_cast<std::int64_t>(__sanitizer_get_current_allocated_bytes());
  }
  const auto heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

}  // namespace orchard::cli

#else

namespace orchard::cli {

bool install_call_counters() { return false; }
void count_into(CallCounts* /*counts*/) noexcept {}
std::int64_t heap_bytes() { return 0; }

}  // namespace orchard::cli

#endif
