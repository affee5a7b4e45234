#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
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

  enum class Jack { unused, in_use, gone };

  /// Each of `source` and `destination` is all or part of a full name. An empty one gives a port
  /// that other programs can connect to, on JACK if the sound is, or none if there is no MIDI
  /// system. If it `waits`, a name that is not there yet is no failure. [control]
  static Result<std::unique_ptr<MidiDevice>> open(const std::string& source,
                                                  const std::string& destination, Jack jack,
                                                  bool waits = false);

  /// Closes a named port that has gone, and opens it again once it is back. Adds a line to
  /// `changes` for each. [control]
  void reconnect(std::vector<std::string>& changes);

  /// JACK's clients do not outlive its server, and must be gone before any new one is made.
  /// [control]
  void leave_jack();
  void rejoin_jack();

  /// Sends what is still waiting. [control]
  ~MidiDevice();

  /// False if nothing has arrived. [audio]
  [[nodiscard]] bool receive(ShortMessage& message) noexcept { return incoming_.pop(message); }

  /// Sends `bytes` at `time`. [audio]
  void send(std::span<const std::uint8_t> bytes,
            std::chrono::steady_clock::time_point time) noexcept;

  /// The number of messages that found a queue full, since the last call. [control]
  int take_dropped() { return dropped_.exchange(0); }

 private:
  template <typename Client>
  struct Endpoint {
    std::string own_name;
    std::string wanted = {};
    bool is_on_jack = false;
    bool is_connected = false;  // to `wanted`
    std::unique_ptr<Client> client = {};
  };

  MidiDevice();
  void listen();
  void end_notes();
  void post(Queue<ShortMessage>& queue, std::span<const std::uint8_t> bytes,
            std::chrono::steady_clock::time_point time) noexcept;
  void send_due(bool all);

  Queue<ShortMessage> incoming_{4096};
  Queue<ShortMessage> outgoing_{4096};
  std::atomic<int> dropped_ = 0;
  std::array<std::bitset<129>, 16> held_;  // each channel's keys, and then its sustain pedal
  std::mutex output_mutex_;
  Endpoint<RtMidiIn> input_;
  Endpoint<RtMidiOut> output_;
  bool sends_ = false;
  std::jthread sender_;
};

}  // namespace orchard
