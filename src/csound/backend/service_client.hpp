#pragma once

#include <array>
#include <csetjmp>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "core/pinned.hpp"

struct CSOUND_;  // NOLINT(readability-identifier-naming)

namespace orchard::csound {

/// Whoever a thread has gone into a shared Csound instance for: an opcode, or a table. Csound's
/// errors, messages, memory and clean-up calls come here, where they would go to an instrument.
struct Caller : Pinned {
  using Function = int (*)(CSOUND_*, void*);

  /// False if the function reports an error, returns one, or dies. [any]
  bool call(Function function, CSOUND_* csound, void* state) noexcept;

  /// The same for a lambda. Csound may leave it by longjmp, so it must own no destructor. [any]
  template <typename Work>
  bool run(CSOUND_* csound, Work work) noexcept {
    return call([](CSOUND_*, void* state) { return (*static_cast<Work*>(state))(); }, csound,
                &work);
  }

  /// The errors and warnings of the last call. [any]
  [[nodiscard]] std::string_view said() const noexcept;
  void say(std::string_view words) noexcept;

  std::jmp_buf* escape = nullptr;
  bool has_failed = false;
  bool has_warned = false;
  bool keeps_all = false;   ///< whether all that it allocates is its own, and nothing is shared
  bool is_keeping = false;  ///< whether what is being allocated now is
  bool makes_arrays = false;
  bool needs_double_memory = false;  ///< it asks for room for floats, and may write doubles
  std::uint32_t clock = 0;           ///< stands in for the time, as a seed
  std::size_t text_size = 0;
  std::vector<void*> blocks;
  std::vector<void*> files;  ///< that it has open, if it keeps all
  std::vector<std::pair<Function, void*>> cleanups;
  std::array<char, 400> text{};
};

}  // namespace orchard::csound
