#pragma once

#include "cli/check/measurements.hpp"
#include "cli/options.hpp"

namespace orchard::cli {

/// Plays `seconds` of the input as a real-time host would, only without waiting for a clock.
/// It may hang or crash, and leaves the call counters in place, so it belongs in a child process.
void measure(const Options& options, double seconds, Measurements& measured);

}  // namespace orchard::cli
