#pragma once

#include <span>

#include "csound/backend/context.hpp"

// A few opcodes open the path in their first input without Csound's table of functions, so
// `redirect_files` does not see it. This wraps their init functions, which are then given the
// resolved path in place of their argument.
//
// It rests on the list of such opcodes in 6.18, and on their not keeping the argument's address.
// With another version, no instance is made, and the error says why.
namespace orchard::csound {

/// Whether this form of an opcode is one of those. [control]
bool opens_path_itself(const opcodeListEntry& listed);

/// Wraps the entries of such forms. [control]
Result<void> resolve_path_arguments(Context& context, std::span<OENTRY* const> entries);

}  // namespace orchard::csound
