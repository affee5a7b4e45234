#pragma once

#include <array>

#include "dsp/mesh_kernel.hpp"

namespace orchard::dsp {

struct MeshPreset {
  const char* name;

  /// In Hz. A junction's delay is one period.
  std::array<float, MeshKernel::junctions> resonances;

  /// The gain of a pass is the feedback to this power, so that short delays ring as long as others.
  double persistence;

  /// Each band's extra loss, as a multiple of the feedback's.
  std::array<float, MeshKernel::bands> damping;

  double early_seconds;  ///< of the last early reflection
};

inline constexpr std::array<float, MeshKernel::junctions> room_resonances{
    37.1, 61.7, 29.3, 83.9, 47.3,  71.3, 43.1, 103.7, 33.7, 57.1, 26.9, 91.1, 52.3,
    67.9, 39.7, 77.3, 31.3, 113.9, 45.1, 59.3, 49.9,  97.3, 35.3, 64.1, 41.3};

inline constexpr std::array<MeshPreset, 4> mesh_presets{{
    {"room", room_resonances, 1, {0.5, 0.1, 0, 0, 0, 0.1, 0.3, 0.7, 1.6, 4}, 0.06},
    {"plate",
     {131, 223, 97.3, 307, 173, 263, 149, 379, 113, 199, 89.1, 331, 181,
      241, 139, 283,  103, 419, 157, 211, 167, 353, 127, 233,  107},
     0.18,
     {3, 1.5, 0.5, 0, 0, 0, 0, 0.1, 0.3, 1},
     0.015},
    {"cymbal",
     {347,  1151, 521,  2063, 739,  1571, 613,  2833, 431,  977, 293,  2309, 859,
      1373, 563,  1789, 389,  3301, 677,  1063, 797,  2579, 467, 1259, 317},
     0.025,
     {40, 40, 20, 6, 1.5, 0.3, 0, 0, 0, 0.3},
     0.004},
    {"bare", room_resonances, 1, {}, 0.06},
}};

}  // namespace orchard::dsp
