#pragma once

#include <vector>

#include "csound/backend/context.hpp"
#include "orchard/opcode.hpp"

// Csound's list of opcodes leaves out the operators, and gives `framebuffer` as taking anything at
// all. This offers them as single opcodes, with the types that they really take.
//
// It rests on the internal names and signatures of their entries, such as `##add`. One whose entry
// is missing is not offered, and with another version none is.
namespace orchard::csound {

/// The signatures that this adds to those that Csound lists. [control]
std::vector<OpcodeSignature> unlisted_signatures(const Context& context);

/// The entry for a listed or an unlisted signature, or null. [control]
OENTRY* find_entry(const Context& context, const OpcodeSignature& signature);

}  // namespace orchard::csound
