#pragma once

#include <span>
#include <string_view>

#include "language/opcode_traits.hpp"
#include "orchard/opcode.hpp"

// What running an opcode alone, outside any orchestra, needs from the table of opcode traits.
// All is [control].
namespace orchard::csound {

/// Why the opcode cannot be used alone with this signature, or nothing.
std::string_view exclusion(const OpcodeSignature& signature, bool allow_system);

// Each of these reads one of the opcode's traits, which opcode_traits.hpp describes.
bool draws_random_numbers(std::string_view opcode);
bool leaves_memory_behind(std::string_view opcode);
bool writes_tables_unannounced(std::string_view opcode);
bool takes_sliding_spectra(std::string_view opcode);
std::span<const Guard> guards_of(std::string_view opcode);

}  // namespace orchard::csound
