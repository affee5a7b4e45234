#include "dsp/physical/air_column.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orchard::dsp {
namespace {

using std::numbers::pi;

constexpr double viscosity = 1.813e-5;
constexpr double heat_ratio = 1.402;
constexpr double prandtl = 0.71;

/// The end correction of an unflanged pipe, in radii.
constexpr double end_correction = 0.6133;

/// The Courant number: the fraction of a cell that sound crosses in a step. Nearer to 1 is more
/// exact, and 1 is the limit of stability.
constexpr double courant = 0.96;
constexpr double stable_share = 0.98;

double square(double x) { return x * x; }

}  // namespace

AirColumn::AirColumn(double rate) noexcept
    : half_step_(0.5 / rate),
      spacing_(std::max(speed_of_tube_sound / rate / courant, max_length / max_cells)) {
  for (int k = 0; k < loss_terms; ++k) {
    const double pole = loss_poles[k] * half_step_;
    loss_weights_[k] = static_cast<float>(loss_gains[k] * half_step_ / (1 + pole));
    lag_rates_[k] = static_cast<float>(2 * pole / (1 + pole));
    loss_weight_ += loss_weights_[k];
  }
}

void AirColumn::Field::tune(int at, double new_per_drive, double new_loss,
                            double damping) noexcept {
  per_drive[at] = static_cast<float>(new_per_drive);
  loss[at] = static_cast<float>(new_loss);
  shrink[at] = static_cast<float>(1 / (1 + damping));
}

void AirColumn::Field::blend(int to, int from, int other, float share) noexcept {
  value[to] = std::lerp(value[from], value[other], share);
  for (Row& row : lagged) row[to] = std::lerp(row[from], row[other], share);
}

void AirColumn::Field::scale(int count, float factor) noexcept {
  for (int i = 0; i < count; ++i) {
    value[i] = factor > 0 ? value[i] * factor : 0;
    for (Row& row : lagged) row[i] = factor > 0 ? row[i] * factor : 0;
  }
}

double AirColumn::place_of(int point) const noexcept {
  return point >= cells_ ? shape_.length : std::max(point, 0) * spacing_;
}

void AirColumn::regrid(int cells) noexcept {
  // The open end keeps its state. New points lie between it and its old neighbour.
  pressures_.blend(cells, cells_, cells_, 0);
  for (int i = std::max(cells_, 1); i < cells; ++i) {
    const auto share = static_cast<float>(i - cells_ + 1) / static_cast<float>(cells - cells_ + 1);
    pressures_.blend(i, std::max(cells_ - 1, 0), cells, share);
    flows_.blend(i + 1, cells_, cells_, 0);
  }
  if (cells < cells_) flows_.blend(cells, cells, cells + 1, 0.5F);
  cells_ = cells;
}

void AirColumn::tune(int first) noexcept {
  const Bore& bore = shape_.bore;
  const double reach = half_step_ * speed_of_tube_sound;
  const double diffusion = shape_.losses * shape_.losses * viscosity / air_density / shape_.density;
  const double viscous = 2 * std::sqrt(diffusion);
  const double thermal = viscous * (heat_ratio - 1) / std::sqrt(prandtl);
  for (int i = first + 1; i <= cells_; ++i) {
    const Moments cell = bore.moments(place_of(i - 1), place_of(i));
    const double per_radius = cell.per_cube / cell.per_square;
    const double loss = viscous * per_radius;
    const double friction = 3 * diffusion * per_radius * per_radius;
    flows_.tune(i, reach * pi / cell.per_square, loss, friction * half_step_ + loss * loss_weight_);
  }

  const double radius = bore.radius(shape_.length);
  const double area = pi * radius * radius;
  mouth_area_ = pi * square(bore.radius(0));
  end_per_drive_ = reach * area * shape_.reflection / (end_correction * radius);
  const double radiation = area / (4 * end_correction * end_correction) + end_per_drive_;
  for (int i = first; i <= cells_; ++i) {
    const Moments around =
        bore.moments((place_of(i - 1) + place_of(i)) / 2, (place_of(i) + place_of(i + 1)) / 2);
    // Beside a sudden widening, the true volume may be too small to be stable.
    const double openings = flows_.per_drive[i] + (i < cells_ ? flows_.per_drive[i + 1] : 0);
    const double per_drive = std::min(reach / (pi * around.square), stable_share / (2 * openings));
    const double loss = thermal * around.radius / around.square;
    pressures_.tune(i, per_drive, loss,
                    loss * loss_weight_ + (i == cells_ ? per_drive * radiation : 0));
  }
}

void AirColumn::reshape(const ColumnShape& shape) noexcept {
  const double before = cells_ > 0 ? energy() : 0;
  const int cells = std::clamp(static_cast<int>(shape.length / spacing_), 2, max_cells);
  const bool keeps_cells = cells_ > 0 && shape.bore == shape_.bore &&
                           shape.density == shape_.density && shape.losses == shape_.losses;
  const int first = keeps_cells ? std::min(cells, cells_) - 1 : 0;
  shape_ = shape;
  if (cells != cells_) regrid(cells);
  tune(first);
  // Moving walls do work on the air, and could add energy without limit, so any gain is scaled
  // away.
  const double after = energy();
  if (after > before) scale(static_cast<float>(std::sqrt(before / after)));
}

template <bool HasLosses>
void AirColumn::advance(Field& field, int first, const float* __restrict other) const noexcept {
  const auto weights = loss_weights_;
  const auto rates = lag_rates_;
  for (int i = first, last = cells_; i <= last; ++i) {
    float mean = field.value[i] + field.per_drive[i] * (other[i - first] - other[i - first + 1]);
    if constexpr (HasLosses) {
      float memory = 0;
      for (int k = 0; k < loss_terms; ++k) memory += weights[k] * field.lagged[k][i];
      mean += field.loss[i] * memory;
    }
    mean *= field.shrink[i];
    field.value[i] = 2 * mean - field.value[i];
    for (int k = 0; HasLosses && k < loss_terms; ++k) {
      field.lagged[k][i] += rates[k] * (mean - field.lagged[k][i]);
    }
  }
}

void AirColumn::advance(Field& field, int first, const Field& other) const noexcept {
  if (shape_.losses > 0) return advance<true>(field, first, other.value.data());
  advance<false>(field, first, other.value.data());
}

AirColumn::Mouth AirColumn::move_air() noexcept {
  advance(flows_, 1, pressures_);
  double mean = pressures_.value[0] - pressures_.per_drive[0] * flows_.value[1];
  for (int k = 0; k < loss_terms; ++k) {
    mean += pressures_.loss[0] * loss_weights_[k] * pressures_.lagged[k][0];
  }
  return {mean * pressures_.shrink[0],
          mouth_area_ * pressures_.per_drive[0] * pressures_.shrink[0]};
}

void AirColumn::press_air(double velocity) noexcept {
  flows_.value[0] = static_cast<float>(velocity * mouth_area_);
  flows_.value[cells_ + 1] = static_cast<float>(end_flow_);
  const double old_end = pressures_.value[cells_];
  advance(pressures_, 0, flows_);
  end_flow_ += end_per_drive_ * (old_end + pressures_.value[cells_]);
}

double AirColumn::pressure(double place) const noexcept {
  place *= shape_.length;
  const int point = std::min(static_cast<int>(place / spacing_), cells_ - 1);
  const double share = (place - place_of(point)) / (place_of(point + 1) - place_of(point));
  return pressures_.value[point] * (1 - share) + pressures_.value[point + 1] * share;
}

double AirColumn::energy_of(const Field& field, int first) const noexcept {
  double sum = 0;
  for (int i = first; i <= cells_; ++i) {
    double stored = 0;
    for (int k = 0; k < loss_terms; ++k) {
      stored += loss_gains[k] / loss_poles[k] * square(field.lagged[k][i]);
    }
    sum += (square(field.value[i]) + field.loss[i] * stored) / field.per_drive[i];
  }
  return sum;
}

double AirColumn::energy() const noexcept {
  double sum = energy_of(pressures_, 0) + energy_of(flows_, 1) + square(end_flow_) / end_per_drive_;
  // The flows are half a step behind the pressures.
  for (int i = 1; i <= cells_; ++i) {
    sum += 2. * flows_.value[i] * (pressures_.value[i - 1] - pressures_.value[i]);
  }
  return sum;
}

void AirColumn::scale(float factor) noexcept {
  pressures_.scale(cells_ + 1, factor);
  flows_.scale(cells_ + 1, factor);
  end_flow_ = factor > 0 ? end_flow_ * factor : 0;
}

}  // namespace orchard::dsp
