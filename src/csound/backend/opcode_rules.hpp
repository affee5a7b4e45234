#pragma once

#include <span>
#include <string_view>

#include "orchard/opcode.hpp"

// What has to be known about particular opcodes in order to run them alone. All is [control].
namespace orchard::csound {

/// Why it cannot be used alone, or nothing.
std::string_view exclusion(const OpcodeSignature& signature, bool allow_system);

/// Whether it uses the random generators that Csound keeps for a whole orchestra.
bool draws_random_numbers(std::string_view opcode);

/// Whether it allocates memory for itself alone, and leaves that until Csound ends.
bool leaves_memory_behind(std::string_view opcode);

/// Whether it writes to a table although its entry does not say so.
bool writes_tables_unannounced(std::string_view opcode);

/// False if it hangs on a spectrum whose hop is less than a period.
bool takes_sliding_spectra(std::string_view opcode);

/// A limit that an opcode does not check for itself, and crashes or hangs beyond.
struct Guard {
  std::string_view opcode;
  int input;
  double least;
  int step = 0;  ///< if not 0, any later input at a multiple of this will do
};

std::span<const Guard> guards_of(std::string_view opcode);

}  // namespace orchard::csound
