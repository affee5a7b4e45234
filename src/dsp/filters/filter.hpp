#pragma once

#include <array>
#include <span>
#include <vector>

#include "dsp/glide.hpp"

namespace orchard::dsp {

enum class FilterMode { low, high, band, notch, peak };

/// A state-variable filter with trapezoidal integrators. It is stable for any positive tuning and
/// damping, however fast they change, so a change of settings glides those two terms.
class Filter {
 public:
  /// [control]
  explicit Filter(int channels) : states_(channels) {}

  /// `frequency` is in cycles a frame. Only `peak` uses `gain_db`. [audio]
  void set(FilterMode mode, double frequency, double q, double gain_db, int glide_frames) noexcept;

  /// [audio]
  void process(std::span<const float* const> in, std::span<float* const> out, int frames) noexcept;

  /// Clears state that has died away, or that a bad input has made infinite. [audio]
  void settle() noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept;

 private:
  struct State {
    double band = 0;
    double low = 0;
  };

  template <int Channels>
  void run(const float* const* in, float* const* out, State* states, int frames) const noexcept;
  [[nodiscard]] int moving_frames() const noexcept;

  /// The tuning, the damping, and the gains of the input, band-pass and low-pass in the output.
  std::array<Glide, 5> terms_;
  std::vector<State> states_;
};

}  // namespace orchard::dsp
