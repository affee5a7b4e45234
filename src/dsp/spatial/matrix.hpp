#pragma once

#include <cstddef>
#include <vector>

// The little linear algebra that decoders need, so that only one file compiles Eigen.
namespace orchard::dsp {

struct Matrix {
  Matrix(int row_count, int column_count)
      : rows(row_count), columns(column_count), values(static_cast<std::size_t>(rows) * columns) {}

  double& operator()(int row, int column) noexcept { return values[row * columns + column]; }
  double operator()(int row, int column) const noexcept { return values[row * columns + column]; }

  int rows;
  int columns;
  std::vector<double> values;
};

/// [control]
Matrix product(const Matrix& a, const Matrix& b);

struct Inverse {
  Matrix matrix;
  bool is_whole;  ///< true if it is a left inverse, with nothing left out
};

/// Leaves out singular values more than `max_condition` times below the largest. [control]
Inverse pseudo_inverse(const Matrix& matrix, double max_condition);

}  // namespace orchard::dsp
