#pragma once

#include <hwy/targets.h>

#include <cmath>

#include "core/float_mode.hpp"
#include "csound/backend/instance.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "support/rig.hpp"

namespace orchard::test {

/// An instrument that plays with and without the fast opcodes, which are compared as doubles.
struct FastCase {
  /// Sets `a1`, and any of `a2` to `a4`. It has `asaw`, `anoise` and `amix` at about half of full
  /// scale, and `kramp` and `aramp`, which rise from 0 to 1 through the note.
  std::string code;
  std::string header = {};
  std::string score = "i1 0 0.25";
  std::string options = {};
  std::string first_line = {};
};

inline constexpr int channels = 4;

struct Take {
  std::vector<double> samples;
  std::string failure;
  bool operator==(const Take&) const = default;
};

inline Take play(const FastCase& one, bool fast) {
  const std::string orchestra = "ksmps = 32\nnchnls = 4\n0dbfs = 1\n" + one.header + "\ninstr 1\n" +
                                one.first_line + R"(
  a1 = 0
  a2 = 0
  a3 = 0
  a4 = 0
  kramp line 0, abs(p3), 1
  aramp line 0, abs(p3), 1
  asaw = (phasor:a(110.3) - 0.5) * 0dbfs
  anoise rand 0.5 * 0dbfs, 0.3, 1
  amix = 0.7 * asaw + 0.3 * anoise
)" + one.code + "\noutq a1, a2, a3, a4\nendin";
  const Folder folder;
  std::vector<std::filesystem::path> files;
  const auto document = must(csound::read_document(
      folder.write("case.csd", csd(orchestra, one.score, one.options)), false, files));
  const auto instance = must(
      csound::Instance::compile(document, {.offline = true, .fast = fast}, csound::own_opcodes()));
  must(instance->start({}, {}));
  const FlushDenormals flush;
  Take take;
  auto outcome = csound::Instance::Outcome::playing;
  while ((outcome = instance->perform()) == csound::Instance::Outcome::playing) {
    const std::span period(instance->output(), channels * instance->format().period_frames);
    take.samples.insert(take.samples.end(), period.begin(), period.end());
  }
  if (outcome == csound::Instance::Outcome::failed) take.failure = instance->failure().cause;
  return take;
}

/// Of the channel where it is worst. NaN counts as endless.
inline double error_db(const std::vector<double>& got, const std::vector<double>& expected) {
  double worst = 0;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    double peak = 0;
    double error = 0;
    for (std::size_t i = channel; i < expected.size(); i += channels) {
      if (!std::isfinite(got[i] - expected[i])) return INFINITY;
      peak = std::max(peak, std::abs(expected[i]));
      error = std::max(error, std::abs(got[i] - expected[i]));
    }
    if (error > 0) worst = std::max(worst, error / peak);
  }
  return 20 * std::log10(worst);
}

/// On each instruction set that this machine has, the largest error is 90 dB below the largest
/// sample of Csound's own, scalar opcode; and the fast one is what ran.
inline void expect_close(const FastCase& one) {
  SCOPED_TRACE(one.code + "\n" + one.header + "\n" + one.score + "\n" + one.options);
  const Take expected = play(one, false);
  ASSERT_EQ(expected.failure, "");
  ASSERT_TRUE(std::ranges::any_of(expected.samples, [](double x) { return std::abs(x) > 1e-7; }));
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    const Take got = play(one, true);
    hwy::SetSupportedTargetsForTest(0);
    ASSERT_EQ(got.failure, "");
    ASSERT_EQ(got.samples.size(), expected.samples.size());
    EXPECT_LT(error_db(got.samples, expected.samples), -90);
    // Only fused multiply-adds are sure to round differently somewhere.
    if (target == HWY_AVX2) {
      EXPECT_TRUE(got != expected) << "the original ran";
    }
  }
}

/// The original ran, to the last bit, or failed with the same words.
inline void expect_original(const FastCase& one) {
  SCOPED_TRACE(one.code);
  const Take expected = play(one, false);
  const Take got = play(one, true);
  EXPECT_EQ(got.failure, expected.failure);
  EXPECT_TRUE(got.samples == expected.samples);
  EXPECT_TRUE(!expected.samples.empty() || !expected.failure.empty());
}

/// `expect_close` with other rates, periods and full scales, and with notes that start and end
/// inside a period and use each other's memory.
inline void expect_close_in_any_setting(const std::string& code, int least_ksmps = 1) {
  expect_close({code, "ksmps = " + std::to_string(least_ksmps)});
  if (least_ksmps > 1) expect_original({code, "ksmps = " + std::to_string(least_ksmps - 1)});
  expect_close({code, "sr = 44100\nksmps = 10\n0dbfs = 32768"});
  expect_close({code, "sr = 96000\nksmps = 200"});
  expect_close({.code = code, .first_line = "setksmps 8"});
  expect_close(
      {code, "", "i1 0.0003 0.1501\ni1 0.0507 0.2\ni1 0.2004 0.1502", "--sample-accurate"});
}

/// `expect_close` where `code` has `iskip` as its argument for skipping init: in tied notes, in
/// later notes, and under `reinit`.
inline void expect_close_when_skipping_init(const std::string& code) {
  expect_close({"iskip tival\n" + code, "", "i1 0 -0.15\ni1 0.15 -0.1\ni1 0.25 0.1"});
  expect_close({"iskip = p4\n" + code, "", "i1 0 0.15 0\ni1 0.2 0.1 1\ni1 0.4 0.15 0"});
  expect_close(
      {"kskip init 0\nif metro(8, 0.01) == 1 then\nkskip = 1 - kskip\nreinit again\nendif\n"
       "again:\niskip = i(kskip)\n" +
           code + "\nrireturn",
       "", "i1 0 0.45"});
}

}  // namespace orchard::test
