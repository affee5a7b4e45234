#pragma once

#include <string>
#include <vector>

#include "orchard/engine.hpp"
#include "patch/command.hpp"
#include "playback/engine/input_ports.hpp"

namespace orchard {

/// Timed commands and MIDI messages from files, which are given to an engine as their time nears.
/// [control]
class Timeline {
 public:
  struct Files {
    std::string commands;  ///< one JSON command on each line, or empty for none
    std::string midi;      ///< a standard MIDI file, or empty for none
    std::string patch;     ///< what the engine plays, which only an error message names
  };

  /// Reads the files, and checks the form of every command.
  static Result<Timeline> read(const Files& files);

  /// The event capacity that an engine needs to hold every entry at once.
  [[nodiscard]] int capacity() const { return capacity_; }

  /// Counts time from the engine's next block.
  void start(const Engine& engine);

  /// Applies every entry that comes before `frame`, and stops at the first that is refused.
  Result<void> feed(Engine& engine, Frame frame);

  /// The frame of the last entry. It is only known after `start`.
  [[nodiscard]] Frame last_frame() const;

  /// Whether a score line has an `e` statement, which may end a score that has no end of its own.
  [[nodiscard]] bool ends_score() const { return ends_score_; }

  /// The length of the MIDI file.
  [[nodiscard]] double midi_seconds() const { return midi_seconds_; }

 private:
  struct Entry {
    double seconds;
    int line;  // of a command, or 0 for MIDI
    std::vector<Action> actions = {};
    std::string midi = {};
  };

  Result<void> read_events();
  Result<void> feed_commands(Engine& engine, Frame frame);
  [[nodiscard]] Frame frame_of(const Entry& entry) const;

  Files files_;
  std::vector<Entry> entries_;
  std::size_t next_ = 0;
  int capacity_ = Settings().event_capacity;
  double midi_seconds_ = 0;
  bool ends_score_ = false;
  Frame origin_ = 0;
  double sample_rate_ = 0;
  std::optional<std::vector<PortId>> midi_ports_;
};

}  // namespace orchard
