#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "core/pinned.hpp"
#include "core/queue.hpp"
#include "orchard/error.hpp"

class RtMidiIn;
class RtMidiOut;

namespace orchard {

/// Full names, `system:name`, of the ports that we can listen to or send to. [control]
std::vector<std::string> list_midi_sources();
std::vector<std::string> list_midi_destinations();

/// A MIDI input and output, for messages of up to three bytes.
class MidiDevice : Pinned {
 public:
  struct ShortMessage {
    std::chrono::steady_clock::time_point time;
    std::array<std::uint8_t, 3> bytes;
    std::uint8_t size;
  };

  /// Each of `source` and `destination` is all or part of a full name. An empty one gives a port
  /// that other programs can connect to, on JACK if `prefer_jack`, or none if there is no MIDI
  /// system. [control]
  static Result<std::unique_ptr<MidiDevice>> open(const std::string& source,
                                                  const std::string& destination, bool prefer_jack);

  /// Sends what is still waiting. [control]
  ~MidiDevice();

  /// False if nothing has arrived. [audio]
  [[nodiscard]] bool receive(ShortMessage& message) noexcept { return incoming_.pop(message); }

  /// Sends `bytes` at `time`. [audio]
  void send(std::span<const std::uint8_t> bytes,
            std::chrono::steady_clock::time_point time) noexcept;

  /// Messages that found a queue full, since the last call. [control]
  int take_dropped() { return dropped_.exchange(0); }

 private:
  MidiDevice();
  void post(Queue<ShortMessage>& queue, std::span<const std::uint8_t> bytes,
            std::chrono::steady_clock::time_point time) noexcept;
  void send_due(bool all);

  Queue<ShortMessage> incoming_{4096};
  Queue<ShortMessage> outgoing_{4096};
  std::atomic<int> dropped_ = 0;
  std::unique_ptr<RtMidiIn> input_;
  std::unique_ptr<RtMidiOut> output_;
  std::jthread sender_;
};

}  // namespace orchard
