#include "cli/plot/canvas.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard::cli {
namespace {

constexpr int first_heat = colour::overload + 1;
constexpr int heat_steps = 100;

using Rgb = std::array<double, 3>;

std::vector<std::uint8_t> palette() {
  std::vector<std::uint8_t> bytes;
  const auto blend = [&](const Rgb& from, const Rgb& to, double share) {
    for (std::size_t i = 0; i < from.size(); ++i) {
      bytes.push_back(static_cast<std::uint8_t>(std::lround(std::lerp(from[i], to[i], share))));
    }
  };
  for (int i = 0; i <= colour::foreground; ++i)
    blend({24, 26, 33}, {208, 212, 222}, 1.0 * i / colour::foreground);
  for (const Rgb& plain : {Rgb{10, 11, 16}, {58, 134, 190}, {140, 205, 240}, {255, 70, 70}}) {
    blend(plain, plain, 0);
  }
  constexpr std::array<Rgb, 7> stops{{{2, 2, 8},
                                      {30, 16, 72},
                                      {96, 24, 124},
                                      {172, 48, 116},
                                      {236, 92, 80},
                                      {252, 172, 84},
                                      {255, 250, 200}}};
  for (int i = 0; i <= heat_steps; ++i) {
    const double place = i * (stops.size() - 1.0) / heat_steps;
    const std::size_t stop = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    blend(stops[stop], stops[stop + 1], place - static_cast<double>(stop));
  }
  return bytes;
}

struct Glyph {
  char letter;
  int width;
  /// Pen strokes between spaces. A point is two digits: x from the left, and y from 0 at the top.
  std::string_view strokes;
};

constexpr int glyph_height = 8;
constexpr int glyph_gap = 3;
constexpr std::array<Glyph, 27> glyphs{{{' ', 1, ""},
                                        {'0', 5, "204052564818060210 1020"},
                                        {'1', 5, "123038 1858"},
                                        {'2', 5, "0110405153070858"},
                                        {'3', 5, "01104051534424 445557481807"},
                                        {'4', 5, "48400506 0656"},
                                        {'5', 5, "501003435457481807"},
                                        {'6', 5, "402002071848575443130404"},
                                        {'7', 5, "005028"},
                                        {'8', 5, "140301104051534414050718485755 4455"},
                                        {'9', 5, "183856514010010415455454"},
                                        {'.', 1, "0708 1718"},
                                        {'-', 3, "0535"},
                                        {'+', 4, "0545 2327"},
                                        {'B', 5, "08004051534404 4455574808"},
                                        {'H', 5, "0008 5058 0454"},
                                        {'a', 4, "12324348 451506072846"},
                                        {'c', 4, "421203071848"},
                                        {'d', 4, "40481807031242"},
                                        {'h', 4, "0008 0322324348"},
                                        {'i', 0, "0308 0000"},
                                        {'k', 4, "0008 420548"},
                                        {'m', 6, "0802526368 3238"},
                                        {'n', 4, "0802324348"},
                                        {'s', 4, "42120304153546473808"},
                                        {'x', 4, "0248 4208"},
                                        {'z', 4, "02420848"}}};

const Glyph& glyph_of(char letter) {
  const auto* found = std::ranges::find(glyphs, letter, &Glyph::letter);
  return found != glyphs.end() ? *found : glyphs.front();
}

}  // namespace

Colour colour::heat(double share) {
  return static_cast<Colour>(first_heat +
                             (share > 0 ? std::lround(std::min(share, 1.0) * heat_steps) : 0));
}

Canvas::Canvas(int width, int height)
    : width_(width), height_(height), pixels_(width * height, colour::background) {}

void Canvas::fill(int x, int y, int width, int height, Colour colour) {
  for (int row = y; row < y + height; ++row) {
    for (int column = x; column < x + width; ++column) {
      if (holds(column, row)) pixels_[row * width_ + column] = colour;
    }
  }
}

void Canvas::write(int x, int y, Align align, std::string_view text) {
  int width = -glyph_gap;
  for (const char letter : text) width += glyph_of(letter).width + glyph_gap;
  x -= align == Align::left ? 0 : align == Align::centre ? width / 2 : width;
  y -= glyph_height / 2;
  for (const char letter : text) {
    const Glyph& glyph = glyph_of(letter);
    for (const std::string_view points : words(glyph.strokes)) {
      for (std::size_t i = 0; i + 3 < points.size(); i += 2) {
        stroke(x + points[i] - '0', y + points[i + 1] - '0', x + points[i + 2] - '0',
               y + points[i + 3] - '0');
      }
    }
    x += glyph.width + glyph_gap;
  }
}

/// Shades each pixel by its distance from the line, which antialiases slanting strokes.
void Canvas::stroke(int x0, int y0, int x1, int y1) {
  const double dx = x1 - x0;
  const double dy = y1 - y0;
  for (int y = std::min(y0, y1); y <= std::max(y0, y1); ++y) {
    for (int x = std::min(x0, x1); x <= std::max(x0, x1); ++x) {
      if (!holds(x, y)) continue;
      const double distance =
          std::abs((x - x0) * dy - (y - y0) * dx) / std::max(std::hypot(dx, dy), 1.0);
      const double cover = std::clamp(1.15 - 1.25 * distance, 0.0, 1.0);
      Colour& pixel = pixels_[y * width_ + x];
      pixel = std::max(pixel, static_cast<Colour>(std::lround(cover * colour::foreground)));
    }
  }
}

Result<std::string> Canvas::to_png() const {
  const std::vector<std::uint8_t> colours = palette();
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = height_;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = colours.size() / 3;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0,
                                colours.data()) == 0) {
    return fail(std::string("cannot make the plot: ") + image.message);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace orchard::cli
