#pragma once

#include <array>
#include <csetjmp>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "core/pinned.hpp"
#include "core/real_time.hpp"

struct CSOUND_;  // NOLINT(readability-identifier-naming)

namespace orchard::csound {

/// Memory from a shared instance that belongs to no client. [any]
void* allocate_unowned(CSOUND_* csound, std::size_t bytes);
void free_unowned(CSOUND_* csound, void* block) noexcept;

/// Takes a vector's memory from Csound. A client's lists grow only while Csound is acquiring what
/// they record, which may be on the audio thread, where our own code must not use the heap.
template <typename T>
struct CsoundAllocator {
  using value_type = T;

  explicit CsoundAllocator(CSOUND_* instance) noexcept : csound(instance) {}
  template <typename Other>
  explicit CsoundAllocator(const CsoundAllocator<Other>& other) noexcept : csound(other.csound) {}

  T* allocate(std::size_t count) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
    return static_cast<T*>(allocate_unowned(csound, count * sizeof(T)));
  }
  void deallocate(T* block, std::size_t /*count*/) noexcept {
    free_unowned(csound, static_cast<void*>(block));
  }
  bool operator==(const CsoundAllocator&) const = default;

  CSOUND_* csound;
};

/// The opcode or table on whose behalf a thread is calling a shared Csound instance. The errors,
/// messages, memory and clean-up functions that Csound would give to an instrument come here.
struct ServiceClient : Pinned {
  using Function = int (*)(CSOUND_*, void*);
  template <typename T>
  using List = std::vector<T, CsoundAllocator<T>>;

  /// The instance must outlast it, and its host must be locked when the lists are freed. [control]
  explicit ServiceClient(CSOUND_* csound)
      : blocks(CsoundAllocator<void*>(csound)),
        files(CsoundAllocator<void*>(csound)),
        cleanups(CsoundAllocator<std::pair<Function, void*>>(csound)) {}

  /// Calls one of Csound's functions. False if it reports an error, returns one, or dies. [any]
  bool call(Function function, CSOUND_* csound, void* state) noexcept;

  /// The same for a lambda of ours. Csound may leave it by longjmp, so it must own no destructor.
  /// [any]
  template <typename Work>
  bool run(CSOUND_* csound, Work work) noexcept {
    const auto function = [](CSOUND_* /*csound*/, void* state) {
      ORCHARD_MUST_NOT_BLOCK;
      return (*static_cast<Work*>(state))();
    };
    return call(function, csound, &work);
  }

  /// The errors and warnings of the last call. [any]
  [[nodiscard]] std::string_view message() const noexcept;
  void add_to_message(std::string_view words) noexcept;

  /// Frees the lists themselves, and not what they record. [control]
  void free_lists() noexcept {
    blocks = List<void*>(blocks.get_allocator());
    files = List<void*>(files.get_allocator());
    cleanups = List<std::pair<Function, void*>>(cleanups.get_allocator());
  }

  std::jmp_buf* escape = nullptr;
  bool has_failed = false;
  bool has_warned = false;
  bool owns_all_memory = false;  ///< whether nothing that it allocates is shared with other opcodes
  bool owns_new_memory = false;  ///< whether it owns what Csound is allocating at this moment
  bool makes_arrays = false;
  bool needs_double_memory = false;  ///< it asks for room for floats, and may write doubles
  std::uint32_t clock = 0;           ///< stands in for the time, as a seed
  std::size_t text_size = 0;
  List<void*> blocks;  ///< the memory that it owns
  List<void*> files;   ///< the files that it has open, if it owns all its memory
  List<std::pair<Function, void*>> cleanups;
  std::array<char, 400> text{};
};

}  // namespace orchard::csound
