#pragma once

#include <functional>
#include <vector>

#include "orchard/engine.hpp"

namespace orchard::cli {

/// Imitates what a performer might do to a sound: notes, moving controls and a second Play. It is
/// the same in every run, whatever the block size.
class Stimulus {
 public:
  /// The MIDI channel, from 1, on which the port of this name expects notes, if it does.
  using NoteChannel = std::function<std::optional<int>(const std::string&)>;

  /// The share of the run that comes before the second Play.
  static constexpr double first_play_share = 0.75;

  /// Controls in `held` stay where they are.
  Stimulus(Engine& engine, const Values& held, const NoteChannel& note_channel, double seconds);

  /// Sends everything that is due before `end`.
  void feed(Frame end);

  [[nodiscard]] std::int64_t notes() const { return notes_; }
  [[nodiscard]] int controls() const { return static_cast<int>(controls_.size()); }
  [[nodiscard]] int plays() const { return plays_; }

 private:
  struct Control {
    PortId id;
    Port port;
  };
  struct Keyboard {
    PortId id;
    int channel;
  };

  void play_chord(Frame frame, std::int64_t chord, bool is_on);
  void move_controls(Frame frame, std::int64_t move);

  Engine& engine_;
  std::vector<Control> controls_;
  std::vector<Keyboard> keyboards_;
  std::vector<PortId> play_ports_;
  Frame beat_frames_ = 0;
  std::int64_t beat_ = 0;
  std::int64_t replay_beat_ = 0;
  std::int64_t notes_ = 0;
  int plays_ = 0;
};

}  // namespace orchard::cli
