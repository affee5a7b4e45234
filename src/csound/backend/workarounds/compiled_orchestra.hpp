#pragma once

#include <vector>

#include "csound/backend/context.hpp"
#include "language/orchestra_facts.hpp"

// A document's ports, and whether it reaches the system, follow from the opcodes that it calls. No
// API lists them, so this walks the statements that Csound has compiled.
//
// It rests on the header being the first entry of the instrument list, with every instrument and
// user-defined opcode chained behind it. If the version differs or the header is missing, the
// document is refused with an error.
namespace orchard::csound {

/// Whether `read_compiled_orchestra` can read an instance that has compiled. [control]
Result<void> check_compiled_orchestra(const Context& context);

/// The header, the instruments and the user-defined opcodes. Only after that check. [control]
std::vector<Body> read_compiled_orchestra(const Context& context);

}  // namespace orchard::csound
