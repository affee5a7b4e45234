#pragma once

#include <span>

#include "csound/backend/context.hpp"

// An untrusted document can compile more code while it plays, where no check of its text sees it.
// So the opcodes that reach the system are replaced in its instance by ones that only report an
// error.
//
// It rests on each instance having its own copy of every opcode's entry, and on notes taking their
// functions from there. With another version, untrusted documents are refused with an error.
namespace orchard::csound {

/// Makes these entries report that the document is not trusted, in place of running. [control]
Result<void> disarm_opcodes(Context& context, std::span<OENTRY* const> entries);

/// Reports that an untrusted document may not use `feature`, and gives the opcode's status. [any]
int refuse_feature(CSOUND* csound, const char* feature);

}  // namespace orchard::csound
