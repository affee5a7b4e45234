#pragma once

#include "csound/library.hpp"

namespace orchard::csound {

/// Gives one instance Orchard's own opcodes. [control]
void add_native_opcodes(CSOUND* csound);

}  // namespace orchard::csound
