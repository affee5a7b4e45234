#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <vector>

#include "core/audio_buffer.hpp"
#include "orchard/engine.hpp"
#include "playback/audio_ring.hpp"
#include "playback/devices/midi_device.hpp"

namespace orchard {

/// The audio thread's side of `play`: it joins the engine to the devices and the files.
class EnginePlayer : Pinned {
 public:
  struct Setup {
    double sample_rate;
    int block_frames;
    int channels;       ///< that the engine computes and the recording holds
    int file_channels;  ///< of `-i`, or 0
    bool records;
    Frame limit;  ///< nothing is computed or recorded past this
  };

  /// [control]
  EnginePlayer(Engine& engine, MidiDevice& midi, const Setup& setup);

  /// [audio]
  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept;

  /// The ports that get the MIDI input, and those that get a Stop at the end. [control]
  void use_ports(const std::vector<PortId>& midi, const std::vector<PortId>& stops);

  /// Makes the next block the last, faded out. [any]
  void fade_out() { is_ending_ = true; }
  [[nodiscard]] bool has_ended() const { return has_ended_; }

  // The control thread fills one and empties the other.
  AudioRing file_input;
  AudioRing recording;

  // Raised by the audio thread; the control thread reads them and sets them back to zero.
  std::atomic<float> peak = 0;
  std::atomic<float> worst_load = 0;
  std::atomic<int> unrecorded_blocks = 0;

 private:
  using Clock = std::chrono::steady_clock;

  /// Ends at the first -1.
  using PortList = std::array<std::atomic<PortId>, 64>;

  void gather_midi(Clock::time_point began, int frames) noexcept;
  void pass_on_events(Clock::time_point began, Frame start) noexcept;

  Engine& engine_;
  MidiDevice& midi_;
  Setup setup_;
  PortList midi_ports_;
  PortList stop_ports_;
  AudioBuffer input_;
  AudioBuffer output_;
  std::vector<MidiDevice::ShortMessage> messages_;
  std::vector<Event> events_;
  std::atomic<bool> is_ending_ = false;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace orchard
