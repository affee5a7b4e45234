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

}  // namespace orchard::csound
