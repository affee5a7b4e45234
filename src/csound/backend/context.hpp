#pragma once

#include <algorithm>
#include <atomic>
#include <csetjmp>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "core/pinned.hpp"
#include "csound/backend/console.hpp"
#include "csound/backend/library.hpp"
#include "csound/backend/opcode_definition.hpp"
#include "csound/backend/workarounds/shared_allocator.hpp"
#include "language/document.hpp"
#include "orchard/settings.hpp"

namespace orchard::csound {

/// One Csound instance, and the state that our callbacks inside it share.
struct Context : Pinned {
  Context(std::shared_ptr<const Document> source, bool trusted, const OwnOpcodes& own)
      : document(std::move(source)), allow_system(trusted), opcodes(own) {}
  ~Context() {
    if (csound != nullptr) library()->destroy(csound);
  }

  /// Makes the instance. The library must have loaded. [control]
  Result<void> create();

  /// Whether the workarounds were checked against the source of this version of Csound. [any]
  [[nodiscard]] bool is_known_version() const noexcept { return version / 10 == 618; }

  /// The error for a feature whose workaround has refused. `action` follows "cannot". [control]
  [[nodiscard]] tl::unexpected<Error> unsupported(std::string_view action) const;

  /// Calls `visit` with an `opcodeListEntry` for each signature, in order of name. [control]
  template <typename Visit>
  void for_each_opcode(Visit visit) const {
    opcodeListEntry* list = nullptr;
    const int count = library()->list_opcodes(csound, &list);
    for (const opcodeListEntry& listed : std::span(list, std::max(count, 0))) visit(listed);
    library()->free_opcodes(csound, list);
  }

  /// [any]
  static Context& of(CSOUND* csound) noexcept {
    return *static_cast<Context*>(library()->get_host_data(csound));
  }

  /// Puts `wrapper` in the place of an opcode's init function. [control]
  void wrap(OENTRY& entry, OpcodeFunction wrapper) {
    wrapped.emplace_back(&entry, std::exchange(entry.iopadr, wrapper));
  }

  /// Runs the init function that `wrap` replaced. [any]
  int call_wrapped(void* opcode) const noexcept {
    const OENTRY* entry = static_cast<OPDS*>(opcode)->optext->t.oentry;
    for (const auto& [candidate, init] : wrapped) {
      if (candidate == entry) return call_csound(init, csound, opcode);
    }
    return NOTOK;
  }

  std::shared_ptr<const Document> document;
  bool allow_system;
  const OwnOpcodes& opcodes;
  int version = library()->version;
  CSOUND* csound = nullptr;
  Console console;
  /// The thread that is compiling while the audio thread plays. What it prints is dropped, since
  /// the console takes only one writer.
  std::atomic<std::thread::id> muted_thread;
  SharedAllocator allocator;
  std::unique_ptr<PanelState> panel_state;  ///< if the code has any of Cabbage's opcodes

  std::vector<std::uint8_t> midi_in;
  std::size_t midi_in_read = 0;
  std::vector<std::uint8_t> midi_out;
  bool midi_out_overflowed = false;

  /// The host's values by channel name. It is set only while the orchestra's header runs.
  const Values* start_values = nullptr;
  int tables_to_make = 0;
  std::size_t max_text_bytes = 0;
  std::jmp_buf* escape = nullptr;

  // Csound's own functions, which our replacements call.
  std::vector<std::pair<const OENTRY*, OpcodeFunction>> wrapped;
  decltype(CSOUND::FileOpen2) open_file = nullptr;
  decltype(CSOUND::FindInputFile) find_file = nullptr;
  decltype(CSOUND::ldmemfile2withCB) load_file = nullptr;
  decltype(CSOUND::ReAlloc) resize = nullptr;
  decltype(CSOUND::AppendOpcodes) append_entries = nullptr;
  decltype(CSOUND::hfgens) make_table = nullptr;
};

}  // namespace orchard::csound
