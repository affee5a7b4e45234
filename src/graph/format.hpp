#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "orchard/event.hpp"
#include "orchard/settings.hpp"

namespace orchard::graph {

/// The settings that stay fixed for a graph's life.
struct Format {
  Settings settings;  ///< with the sample rate known
  int period_frames = 32;
  bool takes_input = false;
  bool is_single_document = false;  ///< the graph was made for a single document, not a patch
  int adapter_channels = 32;        ///< the most host channels that the block adapter can buffer

  /// The most frames in one run of the graph: whole periods, few enough that buffers stay in cache.
  [[nodiscard]] int run_frames() const { return period_frames * std::max(1, 256 / period_frames); }

  [[nodiscard]] Frame fade_frames() const { return std::llround(0.01 * settings.sample_rate); }

  /// The frames by which the block adapter delays the output while it waits for a period of input.
  [[nodiscard]] int adapter_latency() const {
    return takes_input ? period_frames - std::gcd(period_frames, settings.block_multiple) : 0;
  }
};

}  // namespace orchard::graph
