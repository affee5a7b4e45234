#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

// Checks that each side of a benchmark did the work that was timed.
namespace orchard::bench {

/// Every check throws this when it fails.
struct WrongOutput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Interleaved stereo.
using Samples = std::vector<double>;

/// The sound of one side. Copies share one position in it.
struct Output {
  std::string name;
  std::function<Samples()> next_block;  ///< plays `block_frames` more, outside any timer
};

Samples record(const Output& output, int blocks);
Output scaled(const Output& output, double gain);

/// Quiet noise that differs between channels and does not repeat, so that a side cannot pass a
/// comparison by giving an earlier block again.
float test_signal(int frame, int channel);

void expect(bool holds, const std::string& complaint);

/// Plays `blocks` of every output, and compares each sample of each channel with the reference's.
/// The largest difference must be under `limit_db` of the reference's peak, which must not be 0.
void expect_same(const Output& reference, const std::vector<Output>& others, int blocks,
                 double limit_db = -90);

/// For sides that cannot sound alike: every sample must be finite, and no block may be silent in
/// any of the first `channels`.
void expect_sound(const std::string& name, const Samples& samples, int channels = 2);

/// The mean square of one channel, after a fourth-order band-pass filter.
double band_power(const Samples& samples, int channel, double centre_hz, double width_hz);

}  // namespace orchard::bench
