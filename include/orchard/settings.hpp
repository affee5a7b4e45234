#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

namespace orchard {

/// What the host tells the engine, once.
struct Settings {
  /// 0 takes a lone document's own rate, and 48000 for a patch.
  double sample_rate = 0;

  /// Every block is a multiple of this. Whole control periods remove all latency.
  int block_multiple = 1;

  /// False if the host has no audio input to give, and so wants no latency for it.
  bool has_input = true;

  /// One thread does everything, and `process` waits for whatever it needs, so that a render is
  /// exactly repeatable. Never for real time.
  bool offline = false;

  /// Lets documents run commands, load native code and open sockets.
  bool allow_system = false;

  /// Whether a lone document starts without a trigger on `play`.
  bool autoplay = true;

  /// Compiled copies of each document that stand ready for `play`.
  int spare_instances = 1;

  /// Events that may wait at once. Their text may take 64 bytes each on average.
  int event_capacity = 4096;

  /// Threads that compute, the audio thread among them. The sound is the same for any number.
  int threads = 1;

  /// If more than 0, a lone document runs this far ahead on a thread of its own, as a `csd` node
  /// with "ahead" does.
  int ahead_frames = 0;

  /// Documents and patches in these can be used as node types. They are searched before the usual
  /// folders.
  std::vector<std::string> library_folders = {};

  /// Documents play on when their scores run out, as a plugin must.
  bool outlasts_scores = false;

  /// Swaps in Orchard's own versions of Csound's costliest opcodes, whose error is below -90 dB.
  bool fast = false;
};

/// The value of a control port or a text port.
using Value = std::variant<double, std::string>;

/// Values by port name.
using Values = std::map<std::string, Value, std::less<>>;

}  // namespace orchard
