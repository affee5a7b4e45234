#pragma once

#include <array>

#include "dsp/reverbs/mesh_kernel.hpp"

namespace orchard::dsp {

struct MeshPreset {
  const char* name;

  /// The junctions' resonances in Hz. A delay is half a period, so a round trip takes one period.
  std::array<float, MeshKernel::junctions> resonances;

  /// The gain of a pass is the feedback to this power, so that short delays ring as long as others.
  double persistence;

  /// The extra loss in each band and in the highest treble, as multiples of the feedback's.
  std::array<float, MeshKernel::bands> damping;
  double treble_damping;

  double early_seconds;  ///< the time of the last early reflection
};

inline constexpr std::array<float, MeshKernel::junctions> room_resonances{
    18.53, 30.85, 14.67, 41.93, 23.63, 35.69, 21.53, 51.83, 16.87, 28.57, 13.43, 45.53, 26.17,
    33.91, 19.87, 38.63, 15.67, 56.93, 22.57, 29.63, 24.97, 48.61, 17.63, 32.09, 20.63};

inline constexpr std::array<MeshPreset, 4> mesh_presets{{
    {"room", room_resonances, 1, {0.5, 0.1, 0, 0, 0, 0.05, 0.15, 0.2}, 5, 0.06},
    {"plate",
     {65.3,  111.7, 48.7,  153.1, 86.3,  131.9, 74.3,  189.7, 56.9,  99.1, 44.3,  165.7, 90.7,
      120.1, 69.7,  141.1, 51.1,  209.3, 78.7,  105.1, 83.3,  176.3, 63.1, 116.9, 53.9},
     0.18,
     {3, 1.5, 0.5},
     2,
     0.015},
    {"cymbal",
     {173, 577, 263, 1031, 367,  787, 307, 1423, 211,  487, 149, 1153, 431,
      683, 281, 887, 193,  1657, 337, 523, 397,  1289, 233, 631, 157},
     0.025,
     {80, 80, 40, 12, 3, 0.6},
     1,
     0.004},
    {"bare", room_resonances, 1, {}, 0, 0.06},
}};

}  // namespace orchard::dsp
