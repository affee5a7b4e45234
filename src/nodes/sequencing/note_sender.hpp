#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "nodes/sequencing/event_node.hpp"
#include "patch/music.hpp"

namespace orchard::nodes {

/// Sends a note in the form that its destination takes, and ends MIDI notes in time. [audio]
class NoteSender {
 public:
  struct Note {
    Frame frame;
    double seconds;  ///< negative to hold the note
    double key;
    double velocity;
    int channel;
    std::string_view fields;  ///< a score line's fields, from p4 on
  };

  /// [control]
  explicit NoteSender(EventNode& node);

  /// Plays a note. Over MIDI, a fractional key is played with pitch bend on a borrowed channel,
  /// which is never one that has a bit in `busy_channels`.
  void play(const Note& note, const Track& track, const Destination& to,
            unsigned busy_channels) noexcept;

  /// Ends the notes that are over before `end`.
  void release_before(Frame end) noexcept;
  void release_held(Frame frame) noexcept;
  void release_all(Frame frame) noexcept;

 private:
  struct Sounding {
    Frame end;
    PortId port;
    int channel;
    int key;
  };
  struct Bend {
    int wheel = -1;
    Frame free_from = -1;
  };

  void send_line(const Note& note, const Track& track, PortId port) noexcept;
  void press(const Note& note, PortId port, unsigned busy_channels) noexcept;
  int borrow_channel(int wheel, unsigned busy_channels) noexcept;
  void send_midi(Frame frame, PortId port, int status, int first, int second) noexcept;
  template <typename Test>
  void release(Frame latest, Test is_over) noexcept;

  EventNode& node_;
  std::vector<Sounding> sounding_;
  std::array<Bend, 16> bends_;
  std::array<char, max_event_bytes> line_{};
};

}  // namespace orchard::nodes
