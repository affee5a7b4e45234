#pragma once

#include <string>

#include "orchard/settings.hpp"

namespace orchard::session {

/// What a session opens first, and how it plays.
struct Options {
  std::string input;  ///< a patch or a document, or empty for a new patch
  Values values;      ///< for the ports of `input`
  std::string audio_device;
  std::string midi_source;
  std::string midi_destination;
  double sample_rate = 0;  ///< 0 for the device's own
  int block_frames = 256;
  bool allow_system = false;
  bool fast = false;
};

}  // namespace orchard::session
