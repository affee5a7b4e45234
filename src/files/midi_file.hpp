#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "orchard/error.hpp"

namespace orchard {

struct TimedMidi {
  double seconds;
  std::vector<std::uint8_t> bytes;
};

struct MidiFile {
  std::vector<TimedMidi> messages;  ///< channel messages of all tracks, in time order
  double seconds = 0;               ///< to the end of the longest track
};

/// Reads a standard MIDI file of type 0 or 1 through its tempo map. [control]
Result<MidiFile> read_midi_file(const std::filesystem::path& path);

}  // namespace orchard
