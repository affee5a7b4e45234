#pragma once

#include <span>
#include <vector>

#include "csound/backend/context.hpp"

// Every instance has its own built-in sine table, so many voices push each other's out of the
// processor's cache. This points them all at one copy.
//
// It rests on Csound freeing its own copy from its list of blocks, and never through the table's
// pointer. If the version or the table's size differs, the instance keeps its own.
namespace orchard::csound {

/// The table that oscillators use when given none. Csound makes it at its first use. [control]
inline FUNC* make_sine_table(Context& context) {
  MYFLT number = -1;
  return context.csound->FTFindP(context.csound, &number);
}

/// Makes the instance read `shared` as that table, and fills `shared` if it is empty. [control]
inline void share_sine_table(Context& context, std::vector<double>& shared) {
  FUNC* sine = context.is_known_version() ? make_sine_table(context) : nullptr;
  if (sine == nullptr) return;
  const std::span own(sine->ftable, sine->flen + 1);
  if (shared.empty()) shared.assign(own.begin(), own.end());
  if (shared.size() == own.size()) sine->ftable = shared.data();
}

}  // namespace orchard::csound
