#pragma once

#include "csound/backend/opcode_definition.hpp"

namespace orchard::csound {

/// The opcodes that need nothing of Orchard's instances, and so also work in stock Csound.
/// [control]
const std::vector<OpcodeDefinition>& native_opcodes();

/// Orchard's native and fast opcodes, and Cabbage's, for the backend to add. [control]
const OwnOpcodes& own_opcodes();

}  // namespace orchard::csound
