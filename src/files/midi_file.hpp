#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard {

struct TimedMidi {
  double seconds;
  std::vector<std::uint8_t> bytes;
  double beats = 0;
  int track = 0;
};

struct MidiFile {
  std::vector<TimedMidi> messages;  ///< channel messages of all tracks, in time order
  double seconds = 0;               ///< to the end of the longest track
  double beats = 0;  ///< the same in beats; a file timed in SMPTE frames has two a second

  struct Tempo {
    double beat;
    double seconds_a_beat;
  };
  std::vector<Tempo> tempo{{0, 0.5}};
  std::vector<std::string> track_names;  ///< empty for a track with none
  bool is_from_lilypond = false;
};

/// Reads a standard MIDI file of type 0 or 1 through its tempo map. [control]
Result<MidiFile> parse_midi_file(std::string_view bytes);
Result<MidiFile> read_midi_file(const std::filesystem::path& path);

}  // namespace orchard
