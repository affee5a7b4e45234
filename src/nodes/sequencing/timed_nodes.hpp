#pragma once

#include <memory>
#include <string>
#include <vector>

#include "nodes/sequencing/event_node.hpp"
#include "patch/music.hpp"

// The performers that keep time, each defined in the file of its name. [control]
namespace orchard {
struct MidiFile;
}

namespace orchard::nodes {

/// The material of a pattern or a sequencer: its music, and how that stands to the graph.
template <typename Music>
struct Bound {
  struct Outlet {
    Destination destination;
    double offset = 0;  ///< with `gain`, from a key to an envelope's value
    double gain = 1;
  };

  std::shared_ptr<const Music> music;
  std::vector<Outlet> outlets;         ///< by track
  std::vector<PortId> score_ports;     ///< all that its score lines leave by
  std::vector<const void*> listeners;  ///< stand for the nodes that hear those lines
  unsigned channels = 0;               ///< a bit for each MIDI channel that it uses
  bool is_clocked = false;
};

/// It takes no material.
std::unique_ptr<EventNode> make_transport(const Timing& timing);

/// Its material is a Bound<Pattern>.
std::unique_ptr<EventNode> make_pattern(const Timing& timing, std::string name);

/// Plays a tracker's song or notation. Its material is a Bound<Song>.
std::unique_ptr<EventNode> make_sequencer(const Timing& timing, bool has_rows);

/// The notes of the named tracks, or with none of all.
Result<Song> read_notation(const MidiFile& file, std::vector<Track> tracks);

}  // namespace orchard::nodes
