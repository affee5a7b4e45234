#pragma once

#include <memory>
#include <string>
#include <vector>

#include "nodes/sequencing/event_node.hpp"
#include "patch/music.hpp"

// The event nodes that keep time, each defined in the file of its name. [control]
namespace orchard {
struct MidiFile;
}

namespace orchard::nodes {

/// The material of a pattern or a sequencer: its music, and the ports in the graph that it plays.
template <typename Music>
struct BoundMusic {
  struct Outlet {
    Destination destination;
    double offset = 0;  ///< an envelope's value is `offset + gain * key`
    double gain = 1;
  };

  std::shared_ptr<const Music> music;
  std::vector<Outlet> outlets;         ///< by track
  std::vector<PortId> score_ports;     ///< every port to which it sends score lines
  std::vector<const void*> listeners;  ///< identify the nodes that receive those lines
  unsigned channels = 0;               ///< a bit for each MIDI channel that it uses
  bool is_clocked = false;
};

/// Makes the transport, which sends the clock that other nodes follow. It takes no material.
std::unique_ptr<EventNode> make_transport(const Timing& timing);

/// Makes a node that repeats a pattern. Its material is a BoundMusic<Pattern>.
std::unique_ptr<EventNode> make_pattern(const Timing& timing, std::string name);

/// Plays a tracker's song or notation. Its material is a BoundMusic<Song>.
std::unique_ptr<EventNode> make_sequencer(const Timing& timing, bool has_rows);

/// Makes a song from the named tracks of a MIDI file, or from all its tracks if `tracks` is empty.
Result<Song> read_notation(const MidiFile& file, std::vector<Track> tracks);

}  // namespace orchard::nodes
