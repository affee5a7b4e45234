#pragma once

#include <atomic>
#include <csetjmp>
#include <cstdint>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include "core/pinned.hpp"
#include "csound/backend/console.hpp"
#include "csound/backend/library.hpp"
#include "csound/backend/workarounds/shared_allocator.hpp"
#include "csound/opcodes/widget_model.hpp"
#include "language/document.hpp"
#include "orchard/settings.hpp"

namespace orchard::csound {

/// One Csound instance, and the state that our callbacks inside it share.
struct Context : Pinned {
  using Init = int (*)(CSOUND*, void*);

  Context(std::shared_ptr<const Document> source, bool trusted)
      : document(std::move(source)), allow_system(trusted) {}
  ~Context() {
    if (csound != nullptr) library()->destroy(csound);
  }

  /// [any]
  static Context& of(CSOUND* csound) noexcept {
    return *static_cast<Context*>(library()->get_host_data(csound));
  }

  /// Puts `wrapper` in the place of an opcode's init function. [control]
  void wrap(OENTRY& entry, Init wrapper) {
    wrapped.emplace_back(&entry, std::exchange(entry.iopadr, wrapper));
  }

  /// Runs the init function that `wrap` replaced. [any]
  int call_wrapped(void* opcode) const noexcept {
    const OENTRY* entry = static_cast<OPDS*>(opcode)->optext->t.oentry;
    for (const auto& [candidate, init] : wrapped) {
      if (candidate == entry) return init(csound, opcode);
    }
    return NOTOK;
  }

  std::shared_ptr<const Document> document;
  bool allow_system;
  CSOUND* csound = nullptr;
  Console console;
  /// One that compiles beside the audio thread, which has the console.
  std::atomic<std::thread::id> unheard_thread;
  SharedAllocator allocator;
  std::unique_ptr<WidgetModel> widgets;  ///< if the code has any of Cabbage's opcodes

  std::vector<std::uint8_t> midi_in;
  std::size_t midi_in_read = 0;
  std::vector<std::uint8_t> midi_out;
  bool midi_out_overflowed = false;

  /// By channel name; set only while the orchestra's header runs.
  const Values* start_values = nullptr;
  int tables_to_make = 0;
  std::size_t max_text_bytes = 0;
  std::jmp_buf* escape = nullptr;

  // Csound's own functions, where ours stand in front of them.
  std::vector<std::pair<const OENTRY*, Init>> wrapped;
  decltype(CSOUND::FileOpen2) open_file = nullptr;
  decltype(CSOUND::FindInputFile) find_file = nullptr;
  decltype(CSOUND::ldmemfile2withCB) load_file = nullptr;
  decltype(CSOUND::ReAlloc) resize = nullptr;
  decltype(CSOUND::hfgens) make_table = nullptr;
};

}  // namespace orchard::csound
