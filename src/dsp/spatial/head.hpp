#pragma once

#include <array>
#include <vector>

#include "dsp/spatial/harmonics.hpp"

namespace orchard::dsp {

/// The impulse responses of a pair of ears, left first, to sound from many directions.
struct Head {
  struct Measurement {
    Bearing from;
    std::array<std::vector<float>, 2> ears;  ///< all of one length, which is not 0
    std::array<double, 2> delay_frames{};    ///< before each response starts
  };

  double sample_rate = 0;
  std::vector<Measurement> measurements;  ///< at least one
};

}  // namespace orchard::dsp
