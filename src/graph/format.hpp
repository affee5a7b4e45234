#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "orchard/event.hpp"
#include "orchard/settings.hpp"

namespace orchard::graph {

/// What is fixed for a graph's life.
struct Format {
  Settings settings;  ///< with the sample rate known
  int period_frames = 32;
  bool takes_input = false;
  bool is_lone = false;    ///< it was made for a document, not a patch
  int edge_channels = 32;  ///< of the host's, that can pass through the edge's buffers

  /// The most that is computed in one go: whole periods, and short enough to stay in cache.
  [[nodiscard]] int run_frames() const { return period_frames * std::max(1, 256 / period_frames); }

  [[nodiscard]] Frame fade_frames() const { return std::llround(0.01 * settings.sample_rate); }

  [[nodiscard]] int edge_latency() const {
    return takes_input ? period_frames - std::gcd(period_frames, settings.block_multiple) : 0;
  }
};

}  // namespace orchard::graph
