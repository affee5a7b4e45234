// In these filters each frame depends on the one before, so vectors cannot help. Their speed
// depends on the length of that chain, and Highway is used only to get fused multiply-adds.
#include "dsp/filters/ladders.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filters/ladders.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orchard::dsp::HWY_NAMESPACE {

HWY_NOINLINE double far_tanh_over(double x) {
  const double size = std::abs(x);
  const double small = std::exp(-2 * size);
  return (1 - small) / ((1 + small) * size);
}

/// Computes tanh(x) / x to within 4e-13, which a self-oscillating filter needs to stay in phase.
/// The caller multiplies by x, so that the product can fuse with the sum that follows.
HWY_INLINE double tanh_over(double x) {
  const double s = x * x;
  if (HWY_UNLIKELY(s > 2.25)) return far_tanh_over(x);
  // The polynomial interpolates the function at 16 Chebyshev nodes, and is summed by Estrin's
  // scheme.
  const double s2 = s * s;
  const double s4 = s2 * s2;
  const double first = (0.9999999999996818 - 0.3333333332608098 * s) +
                       s2 * (0.13333333056903413 - 0.05396821200665467 * s);
  const double second = (0.021869151282332838 - 0.008861580636053289 * s) +
                        s2 * (0.003586734013286541 - 0.0014434980357042177 * s);
  const double third = (0.0005694640107855125 - 0.000213434259489356 * s) +
                       s2 * (7.228811818166419e-05 - 2.076505136082333e-05 * s);
  const double fourth = (4.706097708241123e-06 - 7.709485635359533e-07 * s) +
                        s2 * (7.9970658097159e-08 - 3.90722093661856e-09 * s);
  return (first + s4 * second) + (s4 * s4) * (third + s4 * fourth);
}

void run_transistors(TransistorLadder& ladder, const double* in, double* out, int frames,
                     const TransistorLadder::Tuning* tunings, int step) {
  const double volts = ladder.thermal_voltage;
  const double per_volt = 1 / volts;
  auto [y0, y1, y2, y3] = ladder.stages;
  auto [t0, t1, t2, t3] = ladder.currents;
  double before = ladder.last_but_one;
  for (int frame = 0; frame < frames; ++frame, tunings += step) {
    const double gain = tunings->gain;
    const double half_feedback = tunings->feedback / 2;
    const double input = in[frame] * per_volt;
    for (int half = 0; half < 2; ++half) {
      const double x = (input - half_feedback * before) - half_feedback * y3;
      before = y3;
      y0 = (y0 - gain * t0) + (gain * x) * tanh_over(x);
      const double r0 = tanh_over(y0);
      y1 = (y1 - gain * t1) + (gain * y0) * r0;
      const double r1 = tanh_over(y1);
      y2 = (y2 - gain * t2) + (gain * y1) * r1;
      const double r2 = tanh_over(y2);
      y3 = (y3 - gain * t3) + (gain * y2) * r2;
      t0 = y0 * r0;
      t1 = y1 * r1;
      t2 = y2 * r2;
      t3 = y3 * tanh_over(y3);
    }
    out[frame] = (y3 + before) * (volts / 2);
  }
  ladder.stages = {y0, y1, y2, y3};
  ladder.currents = {t0, t1, t2, t3};
  ladder.last_but_one = before;
}

void run_three_poles(ThreePole& filter, const double* in, double* out, int frames, Track cutoff_hz,
                     Track resonance, Track distortion) {
  const double per_hertz = 2 / filter.rate;
  const double scale = filter.full_scale;
  const double per_scale = 1 / scale;
  const bool moves = cutoff_hz.step + resonance.step + distortion.step > 0;
  auto [y0, y1, y2] = filter.poles;
  double fed = filter.fed;
  double pole = 0;
  double gain = 0;
  double feedback = 0;
  double drive = 0;
  for (int frame = 0; frame < frames; ++frame) {
    if (moves || frame == 0) {
      const double f = cutoff_hz[frame] * per_hertz;
      pole = ((-2.7528 * f + 3.0429) * f + 1.718) * f - 0.9984;
      const double p = pole + 1;
      gain = p / 2;
      feedback = resonance[frame] * (((-2.7079 * p + 10.963) * p - 14.934) * p + 8.4974);
      drive = 1 + distortion[frame] * (1.5 + 2 * feedback * (1 - f));
    }
    // The poles are linear, so they run without the feedback while its tanh is worked out.
    const double input = in[frame] * per_scale;
    const double open0 = gain * (input + fed) - pole * y0;
    const double open1 = gain * open0 + (gain * y0 - pole * y1);
    const double open2 = gain * open1 + (gain * y1 - pole * y2);
    const double x = feedback * y2;
    const double ratio = tanh_over(x);
    fed = input - x * ratio;
    y0 = open0 - (gain * x) * ratio;
    y1 = open1 - (gain * gain * x) * ratio;
    y2 = open2 - (gain * gain * gain * x) * ratio;
    out[frame] = scale * drive * y2 * tanh_over(drive * y2);
  }
  filter.poles = {y0, y1, y2};
  filter.fed = fed;
}

/// With g the integrators' gain and h half of it, the stages obey a tridiagonal system:
///
///   (1+g) y0 - g y1 = s0 + g x,   (1+g) yi - h (y[i-1] + y[i+1]) = si,   with y4 = 0.
///
/// Its inverse is written out from its minors. The feedback, x = input - k y3, changes that by a
/// matrix of rank one.
HWY_INLINE void solve_diodes(DiodeLadder& ladder, double cutoff_hz, double feedback) {
  if (!ladder.is_tuned || cutoff_hz != ladder.tuned_cutoff_hz)
    ladder.gain = std::tan(std::numbers::pi / ladder.rate * cutoff_hz);
  ladder.tuned_cutoff_hz = cutoff_hz;
  ladder.tuned_feedback = feedback;
  ladder.is_tuned = true;

  const double g = ladder.gain;
  const double h = g / 2;
  const double p = 1 + g;
  const double last_two = p * p - h * h;
  const double last_three = p * (last_two - h * h);
  const double first_two = p * p - g * h;
  const double first_three = p * (first_two - h * h);
  const std::array<std::array<double, 4>, 4> adjugate{
      {{last_three, g * last_two, g * h * p, g * h * h},
       {h * last_two, p * last_two, h * p * p, h * h * p},
       {h * h * p, h * p * p, first_two * p, first_two * h},
       {h * h * h, h * h * p, first_two * h, first_three}}};
  const double determinant = p * last_three - g * h * last_two;
  const double inverse = 1 / determinant;
  const double loop = g * feedback / (determinant + g * feedback * adjugate[3][0]);
  for (std::size_t row = 0; row < 4; ++row) {
    const double share = loop * adjugate[row][0];
    for (std::size_t column = 0; column < 4; ++column)
      ladder.solution[row][column] =
          (adjugate[row][column] - share * adjugate[3][column]) * inverse;
  }
}

void run_diodes(DiodeLadder& ladder, const double* in, double* out, int frames, Track cutoff_hz,
                Track feedback, DiodeLadder::Saturator saturator) {
  auto [s0, s1, s2, s3] = ladder.states;
  const bool moves = cutoff_hz.step + feedback.step > 0;
  for (int frame = 0; frame < frames; ++frame) {
    if ((moves || frame == 0) && (!ladder.is_tuned || cutoff_hz[frame] != ladder.tuned_cutoff_hz ||
                                  feedback[frame] != ladder.tuned_feedback)) {
      solve_diodes(ladder, cutoff_hz[frame], feedback[frame]);
    }
    double input = in[frame];
    if (saturator.saturates) {
      input *= saturator.drive;
      input *= saturator.level * tanh_over(input);
    }
    const double first = s0 + ladder.gain * input;
    std::array<double, 4> y{};
    for (std::size_t row = 0; row < 4; ++row) {
      const auto& weights = ladder.solution[row];
      y[row] = (weights[0] * first + weights[1] * s1) + (weights[2] * s2 + weights[3] * s3);
    }
    s0 = 2 * y[0] - s0;
    s1 = 2 * y[1] - s1;
    s2 = 2 * y[2] - s2;
    s3 = 2 * y[3] - s3;
    out[frame] = y[3];
  }
  ladder.states = {s0, s1, s2, s3};
}

}  // namespace orchard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orchard::dsp {

HWY_EXPORT(run_transistors);
HWY_EXPORT(run_three_poles);
HWY_EXPORT(run_diodes);

TransistorLadder::Tuning TransistorLadder::tune(double cutoff, double resonance) noexcept {
  // These polynomial fits undo the detuning that the delay in the feedback causes.
  const double pitch = ((1.8730 * cutoff + 0.4955) * cutoff - 0.6490) * cutoff + 0.9988;
  const double height = (-3.9364 * cutoff + 1.8409) * cutoff + 0.9968;
  return {1 - std::exp(-std::numbers::pi * cutoff * pitch), 4 * resonance * height};
}

void TransistorLadder::run(const double* in, double* out, int frames, const Tuning* tunings,
                           int step) noexcept {
  HWY_DYNAMIC_DISPATCH(run_transistors)(*this, in, out, frames, tunings, step);
}

void ThreePole::run(const double* in, double* out, int frames, Track cutoff_hz, Track resonance,
                    Track distortion) noexcept {
  HWY_DYNAMIC_DISPATCH(run_three_poles)(*this, in, out, frames, cutoff_hz, resonance, distortion);
}

void DiodeLadder::run(const double* in, double* out, int frames, Track cutoff_hz, Track feedback,
                      const Saturator& saturator) noexcept {
  HWY_DYNAMIC_DISPATCH(run_diodes)(*this, in, out, frames, cutoff_hz, feedback, saturator);
}

}  // namespace orchard::dsp
#endif
