#pragma once

#include "csound/backend/opcode_definition.hpp"

namespace orchard::csound {

/// Orchard's native and fast opcodes, and Cabbage's, for the backend to add. [control]
const OwnOpcodes& own_opcodes();

}  // namespace orchard::csound
