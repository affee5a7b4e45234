#include "dsp/convert.hpp"

#include <cmath>
#include <limits>

#include "core/audio_buffer.hpp"
#include "support/instruction_sets.hpp"

namespace orchard::test {
namespace {

constexpr int offset = 3;
constexpr int room = 48;
constexpr float untouched = 9;
constexpr double infinity = std::numeric_limits<double>::infinity();

double sample(int index) { return std::sin(index * index + 1.); }

/// Every count of channels and frames that takes another path, with one odd sample here or there.
template <typename Check>
void for_each_case(Check check) {
  on_each_instruction_set([&] {
    for (int channels = 1; channels <= 3; ++channels) {
      for (const int frames : {1, 2, 7, 8, 9, 32, 37}) {
        for (const double odd : {0.25, 1e60, -infinity, std::nan("")}) {
          for (const int at : {0, channels * frames / 2, channels * frames - 1}) {
            SCOPED_TRACE(testing::Message() << channels << " by " << frames << ", " << odd);
            std::vector<double> samples(static_cast<std::size_t>(channels) * frames);
            for (int i = 0; i < std::ssize(samples); ++i) samples[i] = i == at ? odd : sample(i);
            check(channels, frames, samples, odd == 0.25);
          }
        }
      }
    }
  });
}

TEST(Convert, EveryInstructionSetMakesFloatsAsTheScalarFormDoes) {
  for_each_case([](int channels, int frames, const std::vector<double>& from, bool is_finite) {
    const auto expect = [&](const float* made, int channel, double scale) {
      for (int i = -offset; i < room - offset; ++i) {
        const double exact =
            i >= 0 && i < frames ? from[i * channels + channel] * scale : untouched;
        ASSERT_EQ(made[offset + i], std::abs(exact) < 10 ? static_cast<float>(exact) : 0) << i;
      }
    };
    const AudioBuffer to(channels, room);
    for (float* channel : to.channels()) std::fill_n(channel, room, untouched);
    EXPECT_EQ(dsp::converter().deinterleave(from.data(), 0.3, to.channels(), offset, frames),
              is_finite);
    for (int channel = 0; channel < channels; ++channel) expect(to[channel], channel, 0.3);
    if (channels > 1) return;
    EXPECT_EQ(dsp::converter().narrow(from.data(), to[0] + offset, frames), is_finite);
    expect(to[0], 0, 1);
  });
}

TEST(Convert, EveryInstructionSetMakesDoublesAsTheScalarFormDoes) {
  for_each_case([](int channels, int frames, const std::vector<double>& samples, bool) {
    const AudioBuffer from(channels, room);
    std::vector<double> expected(samples.size() + room, untouched);
    std::vector<double> to = expected;
    for (int i = 0; i < std::ssize(samples); ++i) {
      const auto value = static_cast<float>(samples[i] > 10 ? infinity : samples[i]);
      from[i % channels][offset + i / channels] = value;
      expected[i] = std::isfinite(value) ? value * 0.3 : 0;
    }
    dsp::converter().interleave(from.view(), offset, frames, 0.3, to.data());
    EXPECT_EQ(to, expected);
    if (channels > 1) return;
    dsp::converter().widen(from[0] + offset, to.data(), frames);
    for (int i = 0; i < frames; ++i) {
      const float value = from[0][offset + i];
      EXPECT_TRUE(std::isnan(value) ? std::isnan(to[i]) : to[i] == value) << i;
    }
    EXPECT_EQ(to[frames], untouched);
  });
}

}  // namespace
}  // namespace orchard::test
