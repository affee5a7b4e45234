#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/sound_writer.hpp"
#include "orchard/settings.hpp"

namespace orchard::cli {

/// Everything that the command line can say. Each command reads its own part.
struct Options {
  std::string input;
  Values values;

  // render and play
  std::string sound_input;
  std::string events;
  std::string midi_file;
  std::string output;  ///< -o, or --record
  SampleFormat samples = SampleFormat::automatic;
  std::optional<double> seconds;
  std::optional<double> tail_seconds;
  double sample_rate = 0;
  int block_frames = 256;
  std::optional<int> threads;

  // render
  std::string plot;

  // play
  std::string audio_device;
  std::string midi_source;
  std::string midi_destination;
  std::optional<int> osc_port;
  std::optional<int> udp_port;
  std::string listen = "127.0.0.1";

  // studio
  std::optional<int> port;
  std::string lan;  ///< the address of --lan

  // export
  std::string format;
  std::string export_folder;
  std::vector<std::string> extra_files;

  // opcodes
  std::string search;

  // check, render, inspect and export
  std::optional<double> time_limit_seconds;

  bool allow_system = false;
  bool fast = false;
  bool verbose = false;
  bool watch = false;           // play
  bool no_browser = false;      // studio
  bool installs = false;        // export
  bool bundles_csound = false;  // export
  bool json = false;            // inspect, check and opcodes
};

}  // namespace orchard::cli
