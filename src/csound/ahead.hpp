#pragma once

#include <set>

#include "csound/context.hpp"

// Work that Csound would leave for the first note, done on a started instance before it plays.
// Neither changes the sound. Both are [control].
namespace orchard::csound {

/// Builds the band-limited tables for these `vco2` modes, unless the document has made its own.
void make_vco2_tables(Context& context, const std::set<int>& modes);

/// Runs the first `count` statements of the score, which must all be `f` statements at time 0.
/// They may read sound files. False if Csound died.
bool make_opening_tables(Context& context, int count);

}  // namespace orchard::csound
