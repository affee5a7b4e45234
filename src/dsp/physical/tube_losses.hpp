#pragma once

#include <array>

// Written by tube_losses.py. The sum of gain * s / (s + pole) is within 3.9% of sqrt(s)
// from 30 to 10000 Hz.
namespace orchard::dsp {

inline constexpr int loss_terms = 4;
inline constexpr std::array<double, loss_terms> loss_gains{11.27, 24.02, 74.12, 467.2};
inline constexpr std::array<double, loss_terms> loss_poles{83.03, 1115, 1.062e+04, 1.426e+05};

}  // namespace orchard::dsp
