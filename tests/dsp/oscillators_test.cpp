#include "dsp/oscillators/oscillators.hpp"

#include <hwy/targets.h>

#include <numbers>
#include <random>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

using dsp::Wave;

/// The naive wave, plus the residual of every jump or corner nearby, in double precision.
double scalar_wave(Wave wave, double phase, double frequency) {
  const double sinusoid = std::sin(2 * std::numbers::pi * phase);
  if (wave == Wave::sine) return sinusoid;
  const bool is_triangle = wave == Wave::triangle;
  const double reach = dsp::step_reach_frames * frequency;
  double sum = phase < 0.5 ? 1 : -1;
  if (wave == Wave::saw) sum = 1 - 2 * phase;
  if (is_triangle) sum = std::asin(sinusoid) * 2 / std::numbers::pi;
  for (int n = -6; n <= 8; n += wave == Wave::saw ? 2 : 1) {
    const double since = phase - n * 0.5 - (is_triangle ? 0.25 : 0);
    const double u = std::max(1 - std::abs(since) / reach, 0.);
    for (int k = 0; k < std::ssize(dsp::step_residual); ++k) {
      const double weight = is_triangle ? 4 * reach * u / (k + 3) : std::copysign(1, since);
      sum -= (n % 2 == 0 ? 1 : -1) * weight * dsp::step_residual.at(k) * std::pow(u, k + 2);
    }
  }
  return sum;
}

TEST(Oscillators, EveryInstructionSetAgreesWithTheScalarForm) {
  constexpr int first = 100;
  const auto bank = std::make_unique<dsp::Oscillators>();
  std::mt19937 random(1);
  std::uniform_real_distribution<float> gain(-0.1F, 0.1F);
  for (int i = 0; i < 64; ++i) {
    bank->phase[i] = random();
    bank->increment[i] = static_cast<std::uint32_t>(0.49 * 0x1p32 * std::exp2(-i / 6.));
    bank->left[i] = gain(random);
    bank->right[i] = gain(random);
    bank->left_step[i] = gain(random) / 200;
    bank->right_step[i] = gain(random) / 200;
  }
  bank->count = 43;
  bank->pad();
  for (const Wave wave : {Wave::sine, Wave::saw, Wave::square, Wave::triangle}) {
    Audio expected(2, Signal(31));
    for (int t = first; t < first + 31; ++t) {
      for (int i = 0; i < bank->count; ++i) {
        const std::uint32_t phase = bank->phase[i] + bank->increment[i] * t;
        const auto x =
            static_cast<float>(scalar_wave(wave, phase * 0x1p-32, bank->increment[i] * 0x1p-32));
        expected[0][t - first] += x * (bank->left[i] + bank->left_step[i] * static_cast<float>(t));
        expected[1][t - first] +=
            x * (bank->right[i] + bank->right_step[i] * static_cast<float>(t));
      }
    }
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      Audio out(2, Signal(31));
      dsp::render(*bank, wave, first, out[0], out[1]);
      hwy::SetSupportedTargetsForTest(0);
      SCOPED_TRACE(hwy::TargetName(target));
      EXPECT_LT(difference(out[0], expected[0]), 5e-5) << static_cast<int>(wave);
      EXPECT_LT(difference(out[1], expected[1]), 5e-5) << static_cast<int>(wave);
    }
  }
}

}  // namespace
}  // namespace orchard::test
