#pragma once

#include "csound/backend/context.hpp"

// Csound makes the score's tables in the first period, which would read sound files on the audio
// thread. This starts that period on the control thread instead, and jumps out of it after the last
// table.
//
// It rests on the score reader calling `hfgens` through the table of functions, on a cleared
// `opcod` marking the statement as done, and on nothing else having changed by then. With another
// version, the first period makes the tables.
namespace orchard::csound {

/// Runs the first `count` statements of a started instance's score, which must all be `f`
/// statements at time 0. False if Csound died. [control]
bool make_opening_tables(Context& context, int count);

}  // namespace orchard::csound
