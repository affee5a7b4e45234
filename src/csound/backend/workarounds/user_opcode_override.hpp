#pragma once

#include "csound/backend/context.hpp"

// Csound calls the first opcode whose arguments fit, so one of our native opcodes would hide a
// user-defined opcode of the same name. This withdraws ours when a document defines that name.
//
// It rests on the parser adding each user-defined opcode through the table's `AppendOpcodes` before
// it resolves any call. With another version, no instance is made, and the error says why.
namespace orchard::csound {

/// Call this once the native opcodes have been added. [control]
Result<void> let_user_opcodes_override(Context& context);

}  // namespace orchard::csound
