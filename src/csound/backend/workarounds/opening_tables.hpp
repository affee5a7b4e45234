#pragma once

#include <set>

#include "csound/backend/context.hpp"

// Work that Csound would leave for the first note, done on a started instance before it plays.
// None of it changes the sound. All is [control].
namespace orchard::csound {

/// The table that oscillators use when given none. Csound makes it at its first use.
FUNC& make_sine_table(Context& context);

/// Builds the band-limited tables for these `vco2` modes, unless the document has made its own.
void make_vco2_tables(Context& context, const std::set<int>& modes);

/// Runs the first `count` statements of the score, which must all be `f` statements at time 0.
/// They may read sound files. False if Csound died.
bool make_opening_tables(Context& context, int count);

}  // namespace orchard::csound
