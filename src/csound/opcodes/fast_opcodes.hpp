#pragma once

namespace orchard::csound {

struct Context;

/// Puts Orchard's faster versions in the place of Csound's costliest opcodes. Call it before
/// anything is compiled. [control]
void swap_in_fast_opcodes(Context& context);

}  // namespace orchard::csound
