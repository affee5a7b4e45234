#include "dsp/spatial/matrix.hpp"

#include <Eigen/Core>
#include <Eigen/SVD>

namespace orchard::dsp {
namespace {

using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Dense> view(const Matrix& matrix) {
  return {matrix.values.data(), matrix.rows, matrix.columns};
}

}  // namespace

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.rows, b.columns);
  Eigen::Map<Dense> rows(result.values.data(), result.rows, result.columns);
  // Row by row: Eigen's blocked product is slow to compile, and these matrices are small.
  for (int row = 0; row < a.rows; ++row) {
    for (int i = 0; i < a.columns; ++i) rows.row(row) += a(row, i) * view(b).row(i);
  }
  return result;
}

Inverse pseudo_inverse(const Matrix& matrix, double max_condition) {
  const int size = matrix.columns;
  Matrix transposed(size, matrix.rows);
  Eigen::Map<Dense>(transposed.values.data(), size, matrix.rows) = view(matrix).transpose();
  const Matrix gram = product(transposed, matrix);
  const Eigen::JacobiSVD<Dense, Eigen::NoQRPreconditioner> svd(view(gram), Eigen::ComputeFullV);
  const auto& squares = svd.singularValues();
  Matrix inverse(size, size);
  int rank = 0;
  for (; rank < size && squares[rank] * max_condition * max_condition > squares[0]; ++rank) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        inverse(i, j) += svd.matrixV()(i, rank) * svd.matrixV()(j, rank) / squares[rank];
      }
    }
  }
  return {product(inverse, transposed), rank == size};
}

}  // namespace orchard::dsp
