#pragma once

#include <map>
#include <string>
#include <variant>

namespace orchard {

/// What the host tells the engine, once.
struct Settings {
  /// 0 takes the rate of the first document that is loaded.
  double sample_rate = 0;

  /// No block is longer than this.
  int max_block_frames = 4096;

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
};

/// The value of a control port or a text port.
using Value = std::variant<double, std::string>;

/// Values by port name.
using Values = std::map<std::string, Value, std::less<>>;

}  // namespace orchard
