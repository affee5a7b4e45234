#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// The phase vocoder by weighted overlap-add (Crochiere 1980), less its FFT, which the caller does
// in place on `spectrum`. A spectrum or a frame holds a pair for each bin from 0 to half the size.
// All are [audio].
namespace orchard::dsp {

struct VocoderShape {
  int size;  ///< of the FFT; even
  int hop_frames;
  std::span<const double> window;  ///< of odd length, with its centre in the middle
  int ring_frames;                 ///< at least the window and a hop
  double bin_hz;
  double hz_per_radian;  ///< of phase gained in a hop

  /// The memory that analysis or synthesis needs, in doubles.
  [[nodiscard]] std::size_t memory_size() const noexcept;
};

/// The state that analysis and synthesis share. Time is counted from the first frame of sound, and
/// phases are those at time 0.
class VocoderHalf {
 public:
  /// `memory` must be zeroed.
  VocoderHalf(const VocoderShape& shape, std::span<double> memory) noexcept;

  [[nodiscard]] const VocoderShape& shape() const noexcept { return shape_; }
  [[nodiscard]] double* spectrum() const noexcept { return spectrum_; }

  /// How many frames of sound can pass before the next hop.
  [[nodiscard]] int frames_to_hop() const noexcept { return shape_.hop_frames - passed_; }

 protected:
  /// Calls `work(ring, spectrum, window, count)` on each unbroken part of the window, from `time`.
  template <typename Work>
  void along_window(std::int64_t time, const Work& work) noexcept;

  VocoderShape shape_;
  int reach_;            // half the window's length
  std::int64_t centre_;  // the time of the next window's centre
  int passed_ = 0;       // the frames since the last hop
  int head_ = 0;
  double* spectrum_;
  double* past_;
  double* ring_;
};

class VocoderAnalysis : public VocoderHalf {
 public:
  VocoderAnalysis(const VocoderShape& shape, std::span<double> memory) noexcept;

  /// Takes in sound. `frames` is at most `frames_to_hop`.
  void write(const double* sound, int frames) noexcept;

  /// Begins a hop: leaves the windowed sound in `spectrum`.
  void fold() noexcept;

  /// Ends a hop: turns `spectrum` into amplitudes and frequencies.
  void measure(float* frame) noexcept;
};

class VocoderSynthesis : public VocoderHalf {
 public:
  using VocoderHalf::VocoderHalf;

  /// Gives out sound. `frames` is at most `frames_to_hop`.
  void read(double* sound, int frames) noexcept;

  /// Begins a hop: turns amplitudes and frequencies into `spectrum`.
  void advance(const float* frame) noexcept;

  /// Ends a hop: overlap-adds the sound that is now in `spectrum` to the coming output.
  void unfold() noexcept;

 private:
  int finished_ = 0;  // frames of this hop that no later window reaches; the rest are silent
};

}  // namespace orchard::dsp
