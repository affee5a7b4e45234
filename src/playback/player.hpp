#pragma once

#include <atomic>
#include <span>

#include "core/audio_buffer.hpp"
#include "playback/audio_ring.hpp"
#include "playback/engine_adapter.hpp"

namespace orchard {

/// The audio thread's side of live playback, for every host. It computes each block that a device
/// asks for, ends with a fade or at a limit, and exchanges audio with files through two rings.
class Player : Pinned {
 public:
  struct Setup {
    double sample_rate;
    int block_frames;
    int channels;       ///< that the engine computes and the recording holds
    int file_channels;  ///< of `file_input`, or 0 to use the device's inputs
    bool records;
    Frame limit;  ///< nothing is heard or recorded from this frame on
  };

  /// `engine` must outlive the player. [control]
  Player(EngineAdapter& engine, const Setup& setup);

  /// The device's callback. A block of any size but `Setup::block_frames` is silent. [audio]
  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept;

  /// Makes the next block the last, faded out. [any]
  void fade_out() { is_ending_ = true; }

  /// Once this is true, the recording is complete and every later block is silent. [any]
  [[nodiscard]] bool has_ended() const { return has_ended_; }

  /// [any]
  [[nodiscard]] Frame played_frames() const { return played_frames_; }

  // The control thread fills `file_input` and empties `recording`.
  AudioRing file_input;
  AudioRing recording;

  // The audio thread only raises these, so the control thread may reset them as it reads them.
  std::atomic<float> peak = 0;
  std::atomic<float> worst_load = 0;       ///< a block's computing time over its duration
  std::atomic<int> unrecorded_blocks = 0;  ///< blocks for which `recording` had no room

 private:
  EngineAdapter& engine_;
  Setup setup_;
  AudioBuffer input_;
  AudioBuffer output_;
  std::atomic<Frame> played_frames_ = 0;
  std::atomic<bool> is_ending_ = false;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace orchard
