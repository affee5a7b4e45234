#pragma once

#include "csound/backend/library.hpp"

namespace orchard::csound {

/// Gives one instance Orchard's own opcodes. A user-defined opcode of the same name replaces one.
/// [control]
void add_native_opcodes(CSOUND* csound);

/// The opcodes alone, for a plugin: it may be unloaded, so it must leave Csound's functions as they
/// are. False if Csound refuses one. [control]
bool append_native_opcodes(CSOUND* csound);

}  // namespace orchard::csound
