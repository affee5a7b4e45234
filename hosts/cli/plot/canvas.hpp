#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::cli {

/// An index into the canvas's palette.
using Colour = std::uint8_t;

namespace colour {
constexpr Colour background = 0;  // the next fifteen colours fade to the foreground
constexpr Colour grid = 5;
constexpr Colour foreground = 15;
constexpr Colour panel = 16;
constexpr Colour wave = 17;
constexpr Colour wave_core = 18;
constexpr Colour overload = 19;

/// From black at 0, through violet and orange, to pale yellow at 1. Each step is lighter.
Colour heat(double share);
}  // namespace colour

enum class Align { left, centre, right };

/// A picture with a fixed palette, from the top left. What falls outside it is dropped.
class Canvas {
 public:
  Canvas(int width, int height);

  void fill(int x, int y, int width, int height, Colour colour);
  /// Draws text on the plain background, centred on `y`. The font has only the digits and the few
  /// letters that a plot needs.
  void write(int x, int y, Align align, std::string_view text);

  [[nodiscard]] Result<std::string> to_png() const;

 private:
  void stroke(int x0, int y0, int x1, int y1);
  [[nodiscard]] bool holds(int x, int y) const {
    return x >= 0 && x < width_ && y >= 0 && y < height_;
  }

  int width_;
  int height_;
  std::vector<Colour> pixels_;
};

}  // namespace orchard::cli
