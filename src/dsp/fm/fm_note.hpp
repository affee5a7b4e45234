#pragma once

#include <array>
#include <span>

#include "dsp/fm/fm_voice.hpp"

namespace orchard::dsp {

/// What a player changes while a note sounds.
struct FmGesture {
  static constexpr double min_brightness = -24;
  static constexpr double max_brightness = 12;

  double semitones = 0;
  double bend = 0;        ///< -1 to 1, of the voice's range
  double wheel = 0;       ///< 0 to 1
  double brightness = 0;  ///< dB, added to the modulators
};

/// One note of four FM operators. Its curves are smooth versions of the TX81Z chip's tables.
class FmNote {
 public:
  FmNote() = default;

  /// `velocity` is from 0 to 127. `seconds` is the time now, from which an LFO with no sync takes
  /// its phase. [audio]
  FmNote(const FmVoice& voice, double key, double velocity, double sample_rate,
         double seconds) noexcept;

  /// The note's own copy of the voice, which may be changed while the note sounds. [audio]
  FmVoice& voice() noexcept { return voice_; }

  /// [audio]
  void release() noexcept;

  /// Fades the note out within 5 ms. [audio]
  void fade() noexcept;

  /// Adds the next frames to `out`. [audio]
  void add(const FmGesture& gesture, std::span<float> out) noexcept;

  /// The longest that a release can take. [any]
  [[nodiscard]] double release_seconds() const noexcept;

  [[nodiscard]] bool is_done() const noexcept { return is_done_; }

 private:
  /// Envelopes and pitch are updated once in this many frames, and gains ramp linearly in between.
  static constexpr int tick_frames = 16;

  enum class Stage { attack, decay1, decay2, release };

  struct Operator {
    Stage stage = Stage::attack;
    double attenuation = 96;  ///< dB, of the envelope
    double level = 0;         ///< dB of attenuation, from level, velocity and scaling
    double phase = 0;
    double increment = 0;
    double gain = 0;
    double gain_step = 0;
    double next_gain = 0;
  };

  [[nodiscard]] double note() const noexcept;
  [[nodiscard]] double decay_db(int op, int rate) const noexcept;
  [[nodiscard]] double release_db(int op, double attenuation) const noexcept;
  [[nodiscard]] double level_db(int op, double brightness) const noexcept;
  [[nodiscard]] double hertz(int op, double pitch) const noexcept;
  void move_envelope(int op) noexcept;
  double move_lfo() noexcept;
  void tick(const FmGesture& gesture) noexcept;

  FmVoice voice_;
  double key_ = 0;
  double softness_ = 0;
  double rate_ = 1;
  double seconds_ = 0;
  double lfo_cycles_ = 0;
  double fade_ = 1;
  std::array<Operator, FmVoice::operators> operators_;
  std::array<double, 2> fed_back_{};
  int frames_left_ = 0;
  bool is_fading_ = false;
  bool is_ending_ = false;
  bool is_done_ = true;
};

}  // namespace orchard::dsp
