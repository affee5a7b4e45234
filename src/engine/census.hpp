#pragma once

#include "engine/assembly.hpp"

namespace orchard {

/// Refuses a patch that would come to more than the limits, before any of it is made: a few small
/// files that hold each other twice can ask for billions of nodes. Each file is counted once. Inner
/// patches that `known` holds are not read again. Other faults are left to the assembler. [control]
Result<void> check_size(const PatchFile& top, const Assembly* known, const Registry& registry);

}  // namespace orchard
