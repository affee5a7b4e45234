#pragma once

#include <cstddef>

#include "csound/backend/context.hpp"
#include "csound/backend/opcode_types.hpp"

// An opcode expects to be a line of an instrument, in a note that Csound has started. A single
// opcode has neither, so this fakes both, with a copy of the note in which Csound ran the
// orchestra's header.
//
// It rests on the layout of `INSDS`, `OPDS` and `OPTXT`, and on Csound taking the header's note for
// the current one because it initialised that last. If the version or that note differs, single
// opcodes are refused with an error.
namespace orchard::csound {

/// The note and the line of code that a single opcode believes it belongs to. It starts as zeros.
struct StandInNote {
  /// Whether a started instance has the note that this is modelled on. [control]
  static Result<void> check(const Context& context);

  /// The room that `describe` needs for this many inputs, or for this many outputs. [control]
  static std::size_t name_list_bytes(std::size_t count);

  /// Fills in the line of code. The two lists are zeroed, and outlast it. [control]
  void describe(OENTRY& entry, const Overload& overload, std::byte* input_list,
                std::byte* output_list);

  /// Begins a new note, and makes the opcode's header point at it. [any]
  void attach(CSOUND* csound, OPDS& header, bool performs, std::size_t input_count) noexcept;

  /// Some of Csound goes straight to its current note for a length, files and memory. These two go
  /// round an opcode's init, to lend ours to that note and take them back. Both need the host's
  /// lock. [any]
  void begin_init(CSOUND* csound, double seconds) noexcept;
  void end_init(CSOUND* csound) noexcept;

  /// These release what Csound has chained to the note. [any]
  void close_files(CSOUND* csound) noexcept;
  void free_memory(CSOUND* csound) noexcept;

  INSDS note;
  OPTXT line;
};

}  // namespace orchard::csound
