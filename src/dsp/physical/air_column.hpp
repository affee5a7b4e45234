#pragma once

#include <array>

#include "dsp/physical/bore.hpp"
#include "dsp/physical/tube_losses.hpp"

namespace orchard::dsp {

inline constexpr double speed_of_tube_sound = 343.2;  ///< m/s, at 20 degrees Celsius
inline constexpr double air_density = 1.204;          ///< kg/m^3, likewise

struct ColumnShape {
  Bore bore;
  double length = 0;
  double reflection = 1;  ///< divides the mass of air at the open end
  double density = 1;     ///< as a multiple of air's
  double losses = 1;      ///< the share of the viscothermal losses that apply

  bool operator==(const ColumnShape&) const = default;
};

/// The air in a tube with one closed and one radiating end, by finite differences: pressures at the
/// points of a grid, and flows in the cells between them. A pressure is given as the velocity that
/// it would have in a travelling wave.
///
/// The grid is fixed, but for the last cell, which is one to two steps long and takes up the rest
/// of the length. The scheme has an energy that only the input can raise, whatever the shape does.
class AirColumn {
 public:
  static constexpr double min_length = 0.03;
  static constexpr double max_length = 4;
  static constexpr double min_rate = 40000;

  /// The closed end of the tube. The mean pressure there over a step is
  /// `free + per_velocity * velocity`.
  struct Mouth {
    double free;
    double per_velocity;
  };

  /// `rate` is in steps a second, from `min_rate` up. Call `reshape` before anything else. [any]
  explicit AirColumn(double rate) noexcept;

  /// [audio]
  void reshape(const ColumnShape& shape) noexcept;

  /// Does the first half of a step, which updates the flows. [audio]
  Mouth move_air() noexcept;

  /// Does the second half of a step, which updates the pressures, with air coming in at the closed
  /// end at `velocity`. [audio]
  void press_air(double velocity) noexcept;

  /// `place` goes from 0 at the closed end to 1 at the open one. [audio]
  [[nodiscard]] double pressure(double place) const noexcept;

  /// [audio]
  [[nodiscard]] double energy() const noexcept;

  /// [audio]
  void clear() noexcept { scale(0); }

  [[nodiscard]] const ColumnShape& shape() const noexcept { return shape_; }

 private:
  static constexpr int max_cells = 1024;
  using Row = std::array<float, max_cells + 4>;

  /// The pressures or the flows. Both obey `inertia * (d/dt + friction + loss * sqrt(d/dt)) value =
  /// drive`, which is stepped by the trapezoidal rule.
  struct Field {
    Row value;
    std::array<Row, loss_terms> lagged;  ///< the value, low-passed at each pole of the losses
    Row per_drive;                       ///< half a step, over the inertia
    Row loss;
    Row shrink;

    void tune(int at, double new_per_drive, double new_loss, double damping) noexcept;
    void blend(int to, int from, int other, float share) noexcept;
    void scale(int count, float factor) noexcept;
  };

  template <bool HasLosses>
  void advance(Field& field, int first, const float* other) const noexcept;
  void advance(Field& field, int first, const Field& other) const noexcept;
  [[nodiscard]] double energy_of(const Field& field, int first) const noexcept;
  [[nodiscard]] double place_of(int point) const noexcept;
  void regrid(int cells) noexcept;
  void tune(int first) noexcept;
  void scale(float factor) noexcept;

  double half_step_;
  double spacing_;
  std::array<float, loss_terms> loss_weights_{};
  std::array<float, loss_terms> lag_rates_{};
  double loss_weight_ = 0;

  ColumnShape shape_;
  int cells_ = 0;
  double mouth_area_ = 0;
  double end_per_drive_ = 0;
  double end_flow_ = 0;  ///< the flow of the mass of air outside the open end
  Field pressures_{};
  Field flows_{};  ///< flow `i` leads to pressure `i`, so the first is the input
};

}  // namespace orchard::dsp
