#pragma once

#include <memory>
#include <vector>

#include "orchard/engine.hpp"
#include "playback/devices/midi_device.hpp"
#include "playback/player.hpp"

namespace orchard {

/// A `Player` for an `Engine`, which also connects the engine to a MIDI input and output.
class EnginePlayer : public Player {
 public:
  /// `engine` and `midi` must outlive the player. [control]
  EnginePlayer(Engine& engine, MidiDevice& midi, const Setup& setup);
  ~EnginePlayer();

  /// Sets the ports that get the MIDI input, and those that get a Stop after the last block. Only
  /// the first 64 of each count. [control]
  void use_ports(const std::vector<PortId>& midi, const std::vector<PortId>& stops);

 private:
  class MidiAdapter;

  EnginePlayer(std::unique_ptr<MidiAdapter> adapter, const Setup& setup);

  std::unique_ptr<MidiAdapter> adapter_;
};

}  // namespace orchard
