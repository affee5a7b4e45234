#include "dsp/filters/filter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orchard::dsp {
namespace {

constexpr double top_frequency = 0.49;
constexpr double silence = 1e-12;

struct Coefficients {
  Coefficients(const std::array<Glide, 5>& terms, int ahead)
      : g(terms[0].value(ahead)),
        a1(1 / (1 + g * (g + terms[1].value(ahead)))),
        a2(g * a1),
        a3(g * a2),
        dry(terms[2].value(ahead)),
        band(terms[3].value(ahead)),
        low(terms[4].value(ahead)) {}

  double g, a1, a2, a3, dry, band, low;
};

}  // namespace

void Filter::set(FilterMode mode, double frequency, double q, double gain_db,
                 int glide_frames) noexcept {
  const double g = std::tan(std::numbers::pi * std::min(frequency, top_frequency));
  const double root = mode == FilterMode::peak ? std::pow(10, gain_db / 40) : 1;
  const double k = 1 / (q * root);
  const std::array<std::array<double, 5>, 5> by_mode{{{g, k, 0, 0, 1},
                                                      {g, k, 1, -k, -1},
                                                      {g, k, 0, k, 0},
                                                      {g, k, 1, -k, 0},
                                                      {g, k, 1, k * (root * root - 1), 0}}};
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    terms_[i].aim(by_mode[static_cast<std::size_t>(mode)][i], glide_frames);
  }
}

template <int Channels>
void Filter::run(const float* const* in, float* const* out, State* states,
                 int frames) const noexcept {
  std::array<State, Channels> local;
  std::copy_n(states, Channels, local.begin());
  const int moving = moving_frames();
  Coefficients c(terms_, 0);
  for (int i = 0; i < frames; ++i) {
    for (int channel = 0; channel < Channels; ++channel) {
      State& state = local[channel];
      const double x = in[channel][i];
      const double band = c.a1 * state.band + c.a2 * (x - state.low);
      const double low = state.low + c.a2 * state.band + c.a3 * (x - state.low);
      state = {2 * band - state.band, 2 * low - state.low};
      out[channel][i] = static_cast<float>(c.dry * x + c.band * band + c.low * low);
    }
    if (i < moving) c = Coefficients(terms_, i + 1);
  }
  std::copy_n(local.begin(), Channels, states);
}

void Filter::process(std::span<const float* const> in, std::span<float* const> out,
                     int frames) noexcept {
  // Two channels run together, so that the processor can overlap their recursions.
  std::size_t at = 0;
  for (; at + 2 <= in.size(); at += 2) run<2>(&in[at], &out[at], &states_[at], frames);
  if (at < in.size()) run<1>(&in[at], &out[at], &states_[at], frames);
  for (Glide& term : terms_) term.skip(frames);
}

void Filter::settle() noexcept {
  for (State& state : states_) {
    const double size = std::abs(state.band) + std::abs(state.low);
    if (size < silence || !std::isfinite(size)) state = {};
  }
}

int Filter::moving_frames() const noexcept {
  int frames = 0;
  for (const Glide& term : terms_) frames = std::max(frames, term.frames_left());
  return frames;
}

bool Filter::is_idle() const noexcept {
  return std::all_of(states_.begin(), states_.end(),
                     [](const State& state) { return state.band == 0 && state.low == 0; }) &&
         moving_frames() == 0;
}

}  // namespace orchard::dsp
