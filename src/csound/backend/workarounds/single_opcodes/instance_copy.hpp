#pragma once

#include <cstddef>
#include <vector>

#include "csound/backend/context.hpp"

// Csound keeps one set of random generators for a whole instance, so single opcodes that shared
// them would race, and would not repeat. Each opcode that draws random numbers is therefore called
// with a copy of the whole `CSOUND` struct, seeded for it alone.
//
// It rests on the instance being one heap block that holds its generators by value, and on `seed`
// and `rndseed` needing no note. If that is not so, those opcodes are refused with an error, and
// all others still work.
namespace orchard::csound {

/// The bytes of a `CSOUND`, private fields included.
using InstanceCopy = std::vector<std::max_align_t>;

/// Copies a started instance that nothing else is using yet. [control]
Result<InstanceCopy> copy_instance(const Context& context);

/// A copy of `model`, which came from `copy_instance`, with random generators of its own. [control]
InstanceCopy seeded_copy(const Context& context, const InstanceCopy& model, int seed);

}  // namespace orchard::csound
