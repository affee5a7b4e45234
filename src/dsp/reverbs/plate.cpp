#include "dsp/reverbs/plate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/reverbs/plate.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<double, 8>;

HWY_INLINE hn::Vec<Wide> sum_about(const double* point, std::ptrdiff_t distance) {
  return hn::Add(hn::LoadU(Wide(), point - distance), hn::LoadU(Wide(), point + distance));
}

/// Goes up each strip that is a vector wide, so that most of what a row needs is already loaded.
void step_plate(const Plate& plate) {
  const Wide tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  const Plate::Stencil weights = plate.stencil;
  const std::ptrdiff_t stride = plate.stride;
  const int rows = plate.rows;
  for (int column = 0; column <= plate.columns; column += lanes) {
    const auto is_inside = hn::FirstN(tag, std::min(lanes, plate.columns + 1 - column));
    double* now = plate.grids[0] + column;
    const double* last = plate.grids[1] + column;
    const double* older = plate.grids[2] + column;
    auto two_below = hn::Load(tag, last - 2 * stride);
    auto below = hn::Load(tag, last - stride);
    auto here = hn::Load(tag, last);
    auto above = hn::Load(tag, last + stride);
    auto sides_below = sum_about(last - stride, 1);
    auto sides = sum_about(last, 1);
    auto older_below = hn::Load(tag, older - stride);
    auto older_here = hn::Load(tag, older);
    for (int row = 0; row <= rows; ++row, now += stride, last += stride, older += stride) {
      const auto two_above = hn::Load(tag, last + 2 * stride);
      const auto sides_above = sum_about(last + stride, 1);
      const auto older_above = hn::Load(tag, older + stride);
      auto sum = hn::Mul(hn::Set(tag, weights.centre), here);
      sum = hn::MulAdd(hn::Set(tag, weights.beside), sides, sum);
      sum = hn::MulAdd(hn::Set(tag, weights.above), hn::Add(below, above), sum);
      sum = hn::MulAdd(hn::Set(tag, weights.diagonal), hn::Add(sides_below, sides_above), sum);
      sum = hn::MulAdd(hn::Set(tag, weights.two_beside), sum_about(last, 2), sum);
      sum = hn::MulAdd(hn::Set(tag, weights.two_above), hn::Add(two_below, two_above), sum);
      sum = hn::MulAdd(hn::Set(tag, weights.older_centre), older_here, sum);
      sum = hn::MulAdd(hn::Set(tag, weights.older_beside), sum_about(older, 1), sum);
      sum = hn::MulAdd(hn::Set(tag, weights.older_above), hn::Add(older_below, older_above), sum);
      hn::Store(hn::IfThenElse(is_inside, sum, hn::Load(tag, now)), tag, now);
      two_below = below;
      below = here;
      here = above;
      above = two_above;
      sides_below = sides;
      sides = sides_above;
      older_below = older_here;
      older_here = older_above;
    }
  }
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {
namespace {

constexpr std::ptrdiff_t vector_size = 8;

/// The number of columns in the finest grid for which the scheme is stable.
double columns_of(const Plate::Design& design) noexcept {
  const double loss = design.treble_loss;
  return std::floor(1 /
                    (2 * std::sqrt(1 / design.rate * (loss + std::hypot(loss, design.stiffness)))));
}

/// A row's left margin is the end of the row before, so that every row starts on a whole vector.
std::ptrdiff_t stride_of(int columns) noexcept {
  return (columns + 5 + vector_size - 1) / vector_size * vector_size;
}

std::ptrdiff_t grid_size(int columns, int rows) noexcept {
  return stride_of(columns) * (rows + 5) + vector_size;
}

/// The four points round a place, as the offset of the first, and how far the place is past it.
struct Cell {
  Cell(const Plate& plate, double x, double y) noexcept {
    const auto onto = [](double place, int steps) {
      return place > 0 ? std::min<double>(place, steps) : 0;
    };
    const double column = onto((x + 0.5) * plate.columns, plate.columns);
    const double row = onto((y / plate.aspect + 0.5) * plate.rows, plate.rows);
    right = column - static_cast<int>(column);
    up = row - static_cast<int>(row);
    offset = static_cast<int>(row) * plate.stride + static_cast<int>(column);
  }

  std::ptrdiff_t offset;
  double right;
  double up;
};

}  // namespace

HWY_EXPORT(step_plate);

std::optional<std::size_t> Plate::memory_size(const Design& design) noexcept {
  const double columns = columns_of(design);
  const double rows = std::floor(columns * design.aspect);
  if (!(columns >= 2 && rows >= 2 && columns * rows < 1e7)) return {};
  return 3 * grid_size(static_cast<int>(columns), static_cast<int>(rows));
}

Plate::Plate(const Design& design, double* memory) noexcept
    : columns(static_cast<int>(columns_of(design))),
      rows(static_cast<int>(columns * design.aspect)),
      aspect(design.aspect),
      stride(stride_of(columns)) {
  for (double*& grid : grids) {
    grid = memory + vector_size + 2 * stride;
    memory += grid_size(columns, rows);
  }
  // The second difference is weighted 1 upwards, and by the squared ratio of the steps sideways.
  const double side = std::pow(rows / (aspect * columns), 2);
  const double per_area = columns * columns / design.rate;
  const double bend = std::pow(design.stiffness * per_area, 2);
  const double drag = 2 * design.treble_loss * per_area;
  const double loss = 2 * (std::pow(10, 3 / (design.rate * design.decay_seconds)) - 1);
  const double scale = 1 / (1 + loss);
  const double near = 4 * bend * (1 + side) + drag;
  stencil = {
      .centre = 2 * scale * (1 - bend * (3 + 4 * side + 3 * side * side) - drag * (1 + side)),
      .beside = scale * near * side,
      .above = scale * near,
      .diagonal = -2 * scale * bend * side,
      .two_beside = -scale * bend * side * side,
      .two_above = -scale * bend,
      .older_centre = scale * (loss - 1 + 2 * drag * (1 + side)),
      .older_beside = -scale * drag * side,
      .older_above = -scale * drag};
}

void Plate::step(Edges edges) noexcept {
  grids = {grids[2], grids[0], grids[1]};
  HWY_DYNAMIC_DISPATCH(step_plate)(*this);
  if (edges != Edges::clamped && edges != Edges::pivoting) return;
  // The edge is still, and beyond it lies the mirror image of the row within.
  const double sign = edges == Edges::clamped ? 1 : -1;
  double* top = grids[0] + rows * stride;
  // As in `platerev`, two corners mirror stale values. They matter only if the edges become free.
  double* beyond = top + stride;
  beyond[-1] = edges == Edges::clamped ? 0 : -beyond[1];
  beyond[columns + 1] = edges == Edges::clamped ? 0 : -beyond[columns - 1];
  for (const auto& [edge, outward] : {std::pair(grids[0], -stride), std::pair(top, stride)}) {
    std::fill_n(edge - 2, columns + 5, 0);
    for (int column = 0; column <= columns; ++column)
      edge[column + outward] = sign * edge[column - outward];
  }
}

void Plate::push(double x, double y, double amount) const noexcept {
  const Cell cell(*this, x, y);
  double* point = grids[0] + cell.offset;
  point[0] += amount * (1 - cell.up) * (1 - cell.right);
  point[1] += amount * (1 - cell.up) * cell.right;
  point[stride] += amount * cell.up * (1 - cell.right);
  point[stride + 1] += amount * cell.up * cell.right;
}

double Plate::height(double x, double y) const noexcept {
  const Cell cell(*this, x, y);
  const double* point = grids[0] + cell.offset;
  return (1 - cell.up) * ((1 - cell.right) * point[0] + cell.right * point[1]) +
         cell.up * ((1 - cell.right) * point[stride] + cell.right * point[stride + 1]);
}

}  // namespace orchard::dsp
#endif
