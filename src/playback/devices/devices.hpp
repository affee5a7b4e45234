#pragma once

#include <chrono>

#include "core/audio_buffer.hpp"
#include "playback/devices/audio_device.hpp"
#include "playback/devices/midi_device.hpp"

namespace orchard {

/// The audio device and the MIDI ports of a performance. Any of them may be unplugged and come
/// back. While the device is away a clock stands in for it, so time, edits and a recording go on.
/// [control]
class Devices : Pinned {
 public:
  struct Setup {
    AudioDeviceInfo device;
    AudioDevice::Request format;
    std::string midi_source;
    std::string midi_destination;
    bool waits = false;  ///< whether a missing device or port is waited for, and is no failure
  };

  static Result<std::unique_ptr<Devices>> open(Setup setup);
  ~Devices() { stop(); }

  /// The format that the device first granted. `process` gets blocks of this size whatever the
  /// device later does.
  [[nodiscard]] const AudioDevice::Request& format() const { return setup_.format; }
  [[nodiscard]] MidiDevice& midi() const { return *midi_; }
  [[nodiscard]] bool is_away() const { return is_away_; }
  [[nodiscard]] int dropouts() const;

  Result<void> start(AudioDevice::Process process);

  /// Ends the audio thread for good.
  void stop();

  /// Call it often, once started. Returns a line for each thing that has gone or come back.
  std::vector<std::string> poll();

 private:
  using Clock = std::chrono::steady_clock;

  explicit Devices(Setup setup) : setup_(std::move(setup)) {}
  void switch_to_clock();
  Result<void> switch_to_device(const AudioDeviceInfo& found);
  void adapt_block_size(std::span<const float* const> inputs, std::span<float* const> outputs,
                        int frames) noexcept;

  Setup setup_;
  AudioDevice::Process process_;
  bool is_away_ = false;
  std::string last_refusal_;
  int earlier_dropouts_ = 0;
  Clock::time_point next_poll_;
  Clock::time_point next_search_;
  // These buffer a device that has come back with blocks of another size.
  std::optional<AudioBuffer> inputs_;
  std::optional<AudioBuffer> outputs_;
  int phase_ = 0;
  std::unique_ptr<MidiDevice> midi_;
  std::unique_ptr<AudioDevice> device_;
};

}  // namespace orchard
