#pragma once

#include <array>
#include <span>

#include "dsp/oscillators/notes.hpp"
#include "dsp/oscillators/oscillators.hpp"
#include "dsp/oscillators/unison.hpp"

namespace orchard::dsp {

struct SynthSettings {
  Wave wave;
  int unison;
  double detune_cents;
  double width;
  double gain;
  double transpose_semitones;
  double bend_semitones;
  EnvelopeShape envelope;
};

/// Turns notes into a bank of oscillators. It plans a short stretch in which every pitch is steady
/// and every gain is linear, and plans again when that ends or something changes. So the plans
/// depend on the events alone, and not on the block size.
class Synth {
 public:
  /// [control]
  explicit Synth(double sample_rate);

  /// [audio]
  void set(const SynthSettings& settings, int glide_frames) noexcept;

  /// Moves a channel's pitch wheel, from -1 to 1. [audio]
  void bend(int channel, double position) noexcept;

  /// Gives access to the notes. Changes to them take effect at the next frame. [audio]
  Notes& notes() noexcept;

  /// [audio]
  void process(std::span<float> left, std::span<float> right) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return notes_.empty() && !is_moving(); }

 private:
  [[nodiscard]] bool is_moving() const noexcept;
  void plan() noexcept;
  void end_plan() noexcept;
  void mix_waves(std::span<float> left, std::span<float> right) noexcept;

  Oscillators bank_;
  double sample_rate_;
  Notes notes_;
  Unison unison_;
  std::array<Glide, wave_count> waves_;
  std::array<Glide, Notes::channels> wheels_;
  Glide transpose_;
  Glide bend_range_;
  int planned_frames_ = 0;
  int done_frames_ = 0;
};

}  // namespace orchard::dsp
