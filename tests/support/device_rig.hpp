#pragma once

#include <gtest/gtest.h>

#include <complex>
#include <deque>
#include <map>

#include "nodes/device_node.hpp"

namespace orchard::test {

using Signal = std::vector<float>;
using Audio = std::vector<Signal>;

struct DeviceOptions {
  double rate = 48000;
  std::map<std::string, int, std::less<>> integers = {};
  Audio sound = {};  ///< saved as the device's file
  std::map<std::string, std::string, std::less<>> choices = {};
  std::vector<std::vector<double>> rows = {};  ///< for whichever option asks
};

/// A built-in device in its node, and a host that keeps what comes out of it.
class DeviceRig {
 public:
  using Controls = std::initializer_list<std::pair<const char*, double>>;

  /// Throws if the device is refused.
  explicit DeviceRig(const std::string& type, Controls controls = {},
                     const DeviceOptions& options = {});

  [[nodiscard]] PortId port(std::string_view name) const;
  void set(Frame frame, std::string_view name, double value);
  void trigger(Frame frame, std::string_view name);
  void midi(Frame frame, int status, int first, int second);

  /// The next `frames` frames of each output channel.
  Audio run(int frames);

  std::unique_ptr<DeviceNode> node;
  Audio input;  ///< from frame 0; the last channel repeats, and silence follows
  std::function<int()> next_block = [] { return 64; };
  bool skips_idle = false;
  int skipped_blocks = 0;
  std::vector<Frame> sent;

 private:
  std::multimap<Frame, Event> events_;
  std::deque<std::array<std::uint8_t, 3>> bytes_;
  Frame now_ = 0;
};

// Frequencies are in cycles a frame.

Signal sine(int frames, double frequency, double amplitude = 1);
Signal part(const Signal& signal, int from, int to);
double peak(const Signal& signal);
double power(const Signal& signal);
double decibels(double amplitude);

/// The largest difference between two signals, or between one's neighbouring samples.
double difference(const Signal& a, const Signal& b);
double largest_step(const Signal& signal);

/// The Fourier transform at one frequency, with no window.
std::complex<double> transform(const Signal& signal, double frequency);

/// Of a sinusoid that has a whole number of cycles in the signal.
double amplitude(const Signal& signal, double frequency);

/// From the first and last rising zero crossings.
double frequency_of(const Signal& signal);

/// In a signal of `cycles` whole cycles, the power of all that is no harmonic and lies below
/// `limit`, in decibels from the fundamental.
double aliasing(const Signal& signal, int cycles, double limit);

}  // namespace orchard::test
