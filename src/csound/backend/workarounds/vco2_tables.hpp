#pragma once

#include <set>

#include "csound/backend/context.hpp"

// The first `vco2` note of each waveform builds its band-limited tables, which takes many periods'
// time. This calls the opcode's init function ahead, with made-up arguments.
//
// It rests on that function building the missing tables and touching no note. If the version or the
// opcode's entry differs, the first note builds them.
namespace orchard::csound {

/// Builds the tables for these `vco2` modes in a started instance, unless the document has made its
/// own. False if it has left them to the first note. [control]
bool make_vco2_tables(Context& context, const std::set<int>& modes);

}  // namespace orchard::csound
