#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dsp/glide.hpp"

namespace orchard::dsp {

/// Channels of equal length.
using Sound = std::vector<std::vector<float>>;

struct PlaybackSettings {
  double rate;
  bool loops;
  std::int64_t start_frame;
  std::int64_t end_frame;
};

/// Plays a sound from memory. At a jump, the difference between the old signal and the new is added
/// to the output and fades away. That needs no second read head, however close the jumps, and never
/// doubles a control signal as an overlap would. The sound's own start and end are not faded.
class Playback {
 public:
  /// [control]
  Playback(Sound sound, int fade_frames);

  /// [audio]
  void set(const PlaybackSettings& settings, int glide_frames) noexcept;

  /// Starts playing from `start_frame`. [audio]
  void play() noexcept;

  /// [audio]
  void stop() noexcept;

  /// Whether it is playing, but has no frame left to play; call `stop` then. [audio]
  [[nodiscard]] bool is_at_end() const noexcept;

  /// Makes one frame, a sample for each of the sound's channels. [audio]
  std::span<const float> next() noexcept;

  /// The frames left to play at the target rate: infinity in a loop, and 0 only when stopped.
  /// [audio]
  [[nodiscard]] double frames_left() const noexcept;

  [[nodiscard]] bool is_playing() const noexcept { return is_playing_; }
  [[nodiscard]] bool is_idle() const noexcept {
    return !is_playing_ && !fade_.is_moving() && !rate_.is_moving();
  }

 private:
  [[nodiscard]] bool is_looping() const noexcept { return loops_ && start_ < end_; }
  [[nodiscard]] float read(std::size_t channel, double position) const noexcept;
  void jump(double position, bool plays) noexcept;

  Sound sound_;
  std::int64_t length_;
  int fade_frames_;
  std::vector<float> frame_;
  std::vector<float> gaps_;
  Glide fade_;
  Glide rate_;
  double start_ = 0;
  double end_ = 0;
  double position_ = 0;
  bool loops_ = false;
  bool is_playing_ = false;
};

}  // namespace orchard::dsp
