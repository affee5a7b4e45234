#pragma once

#include "csound/backend/context.hpp"
#include "language/orchestra_facts.hpp"

// Csound leaves a declared channel at zero whatever its default, and a channel whose name the
// header computes cannot be set before the header runs. This wraps the opcodes that declare
// channels, and sets each one as it is declared.
//
// It rests on the signatures of `chn_k`, `chn_S` and `chnexport`. If the version or one of those
// differs, the document is refused with an error.
namespace orchard::csound {

/// Arranges for the header to see `context.start_values`, and the declared default of every other
/// input. [control]
Result<void> preset_channels(Context& context, const OrchestraFacts& facts);

}  // namespace orchard::csound
