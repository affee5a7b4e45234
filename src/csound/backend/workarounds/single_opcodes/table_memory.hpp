#pragma once

#include "csound/backend/context.hpp"

// `FTDelete` frees a table's header and leaves its samples until the instance ends, which for
// single opcodes may be never. This frees the samples too.
//
// It rests on that omission, since otherwise they would be freed twice. With another version they
// are left to Csound.
namespace orchard::csound {

/// Deletes a function table, whose samples are at `values`. [control]
inline void delete_table(const Context& context, int number, double* values) {
  CSOUND* csound = context.csound;
  if (context.is_known_version()) csound->Free(csound, values);
  csound->FTDelete(csound, number);
}

}  // namespace orchard::csound
