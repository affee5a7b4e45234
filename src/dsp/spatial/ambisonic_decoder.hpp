#pragma once

#include <span>

#include "core/pinned.hpp"

namespace orchard::dsp {

/// Which measure of loudness the high band's gain preserves.
enum class Balance { energy, rms, amplitude };

struct DecoderControls {
  double crossover_hertz = 400;
  Balance balance = Balance::energy;
  bool compensates_near_field = true;
  double distance_metres = 1;  ///< from the centre to the speakers
};

/// Turns an Ambisonic bus into feeds for speakers or ears, with no latency. Its output is the same
/// however the frames are grouped.
class AmbisonicDecoder : Pinned {
 public:
  virtual ~AmbisonicDecoder() = default;

  /// The Ambisonic order of the input, which has `channels_of_order(order())` channels. [any]
  [[nodiscard]] int order() const noexcept { return order_; }

  /// [any]
  [[nodiscard]] int output_channels() const noexcept { return output_channels_; }

  /// Glides to new controls. A decoder starts with the defaults, and one with a single band ignores
  /// them. [audio]
  virtual void set(const DecoderControls& /*controls*/, int /*glide_frames*/) noexcept {}

  /// Overwrites `out`, no channel of which may be one of `in`. [audio]
  virtual void process(std::span<const float* const> in, std::span<float* const> out,
                       int frames) noexcept = 0;

  /// True if silence in would give exact silence out and change nothing. [audio]
  [[nodiscard]] virtual bool is_idle() const noexcept = 0;

 protected:
  AmbisonicDecoder(int order, int output_channels)
      : order_(order), output_channels_(output_channels) {}

 private:
  int order_;
  int output_channels_;
};

}  // namespace orchard::dsp
