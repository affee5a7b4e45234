#include "compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "measure.hpp"

namespace orchard::bench {
namespace {

void expect_finite(const std::string& name, const Samples& samples) {
  if (!std::ranges::all_of(samples, [](double sample) { return std::isfinite(sample); }))
    throw WrongOutput(name + " gave a sample that is not finite");
}

}  // namespace

Samples record(const Output& output, int blocks) {
  Samples all;
  for (int i = 0; i < blocks; ++i) {
    const Samples block = output.next_block();
    all.insert(all.end(), block.begin(), block.end());
  }
  return all;
}

Output scaled(const Output& output, double gain) {
  return {output.name, [output, gain] {
            Samples block = output.next_block();
            for (double& sample : block) sample *= gain;
            return block;
          }};
}

float test_signal(int frame, int channel) {
  std::uint32_t bits = static_cast<std::uint32_t>(2 * frame + channel + 1) * 2654435761U;
  bits = (bits ^ (bits >> 15U)) * 2246822519U;
  // The half keeps every sample from being exactly 0.
  return (static_cast<float>(bits >> 20U) - 2047.5F) / 32768;
}

void expect(bool holds, const std::string& complaint) {
  if (!holds) throw WrongOutput(complaint);
}

void expect_same(const Output& reference, const std::vector<Output>& others, int blocks,
                 double limit_db) {
  double peak = 0;
  std::vector<double> errors(others.size());
  for (int block = 0; block < blocks; ++block) {
    const Samples expected = reference.next_block();
    expect_finite(reference.name, expected);
    for (const double sample : expected) peak = std::max(peak, std::abs(sample));
    for (std::size_t side = 0; side < others.size(); ++side) {
      const Samples actual = others[side].next_block();
      expect_finite(others[side].name, actual);
      if (actual.size() != expected.size())
        throw WrongOutput(others[side].name + " gave a block of the wrong length");
      for (std::size_t i = 0; i < actual.size(); ++i)
        errors[side] = std::max(errors[side], std::abs(actual[i] - expected[i]));
    }
  }
  expect(peak > 0, reference.name + " is silent");
  for (std::size_t side = 0; side < others.size(); ++side) {
    const double error_db = 20 * std::log10(errors[side] / peak);
    const std::string finding =
        fmt::format("{} differs from {} by {:.0f} dB over {} blocks, where the limit is {} dB",
                    others[side].name, reference.name, error_db, blocks, limit_db);
    expect(error_db < limit_db, finding);
    fmt::print("checked: {}\n", finding);
  }
}

void expect_sound(const std::string& name, const Samples& samples, int channels) {
  expect_finite(name, samples);
  expect(!samples.empty(), name + " gave no samples");
  constexpr std::size_t block_samples = 2 * block_frames;
  for (std::size_t start = 0; start < samples.size(); start += block_samples) {
    const std::size_t end = std::min(start + block_samples, samples.size());
    for (int channel = 0; channel < channels; ++channel) {
      bool has_sound = false;
      for (std::size_t i = start + channel; i < end; i += 2) has_sound |= samples[i] != 0;
      expect(has_sound, name + " gave a silent block");
    }
  }
}

double band_power(const Samples& samples, int channel, double centre_hz, double width_hz) {
  // Two equal biquads in transposed direct form II, each with a gain of 1 at the centre.
  const double angle = 2 * std::numbers::pi * centre_hz / sample_rate;
  const double alpha = std::sin(angle) * width_hz / (2 * centre_hz);
  const double b0 = alpha / (1 + alpha);
  const double a1 = -2 * std::cos(angle) / (1 + alpha);
  const double a2 = (1 - alpha) / (1 + alpha);
  std::array<std::array<double, 2>, 2> states{};
  double sum = 0;
  for (std::size_t i = channel; i < samples.size(); i += 2) {
    double sample = samples[i];
    for (auto& state : states) {
      const double filtered = b0 * sample + state[0];
      state = {state[1] - a1 * filtered, -b0 * sample - a2 * filtered};
      sample = filtered;
    }
    sum += sample * sample;
  }
  return 2 * sum / static_cast<double>(samples.size());
}

}  // namespace orchard::bench
