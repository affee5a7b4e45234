#pragma once

#include <cmath>

#include "support/rig.hpp"

namespace orchard::test {

/// Between two neighbouring samples. A click shows as a large one.
inline float largest_step(const Signal& signal) {
  float step = 0;
  for (std::size_t i = 1; i < signal.size(); ++i)
    step = std::max(step, std::abs(signal[i] - signal[i - 1]));
  return step;
}

}  // namespace orchard::test
