#pragma once

#include <array>
#include <cstddef>
#include <optional>

namespace orchard::dsp {

/// A thin plate with two kinds of loss, by explicit finite differences (Bilbao, Numerical Sound
/// Synthesis, chapter 12). It is 1 wide, and `aspect` high.
struct Plate {
  /// The boundary conditions, numbered as in `platerev`. As there, only the top and bottom are
  /// held.
  enum class Edges { free = 0, clamped = 1, pivoting = 2 };

  struct Design {
    double rate;
    double aspect;
    double stiffness;
    double decay_seconds;
    double treble_loss;
  };

  /// The weights of a point's neighbours one and two frames ago, by their place.
  struct Stencil {
    double centre, beside, above, diagonal, two_beside, two_above;
    double older_centre, older_beside, older_above;
  };

  /// The memory needed in doubles, or nothing if the design gives too small or too large a grid.
  /// [any]
  static std::optional<std::size_t> memory_size(const Design& design) noexcept;

  /// `memory` must be zeroed, and aligned for any vector. [any]
  Plate(const Design& design, double* memory) noexcept;

  /// Advances the plate by one frame. [audio]
  void step(Edges edges) noexcept;

  /// Displaces the plate at a position measured from its middle. A position that is off the plate
  /// is moved to its rim. [audio]
  void push(double x, double y, double amount) const noexcept;
  [[nodiscard]] double height(double x, double y) const noexcept;

  int columns;  ///< steps across: there is one more point, and two of margin on each side
  int rows;
  double aspect;
  std::ptrdiff_t stride;
  Stencil stencil{};
  std::array<double*, 3> grids{};  ///< the bottom left point now, and one and two frames ago
};

}  // namespace orchard::dsp
