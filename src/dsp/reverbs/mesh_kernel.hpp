#pragma once

#include <array>
#include <cstdint>

namespace orchard::dsp {

/// The 5 by 5 junctions of a waveguide mesh. Each sends four waves (up, right, down and left)
/// through delays of one length, and then through the EQ. A wave that leaves the mesh comes back to
/// the junction that sent it.
struct MeshKernel {
  static constexpr int side = 5;
  static constexpr int junctions = side * side;
  static constexpr int ways = 4;
  static constexpr int lanes = 112;  ///< one for each wave, in whole vectors
  static constexpr int bands = 10;

  using Lanes = std::array<float, lanes>;
  using Each = std::array<float, 32>;

  /// A peaking state-variable filter: `out = in + boost * band`.
  struct Band {
    float from_state = 0;
    float from_input = 0;
    float to_low = 0;
    float boost = 0;
    float boost_step = 0;

    [[nodiscard]] bool is_flat() const noexcept { return boost == 0 && boost_step == 0; }
  };

  alignas(64) std::array<Lanes, bands> band_states{};
  alignas(64) std::array<Lanes, bands> low_states{};
  alignas(64) Lanes treble_states{};
  alignas(64) Lanes delayed{};  ///< the state of the all-pass filters that make fractions of frames
  alignas(64) Lanes squares{};  ///< the sums of the squares of the waves that have arrived
  alignas(64) Each delays{};    ///< in frames, from 1.5 up
  alignas(64) Each delay_steps{};
  std::array<Band, bands> eq{};
  float treble_share = 0;  ///< tunes a first-order shelf, which reaches what the peaks cannot
  float treble_loss = 0;
  bool delays_move = false;
  float feedback = 0;
  float feedback_step = 0;

  /// A ring of `mask + 1` frames of four waves for each junction, `stride` floats apart. Only the
  /// latest `age` frames count, so that nothing large need ever be cleared.
  float* lines = nullptr;
  std::uint32_t stride = 0;
  std::uint32_t mask = 0;
  std::uint32_t head = 0;
  std::uint32_t age = 0;

  /// The left feeds the even junctions, and the right the odd ones, with these signs.
  static constexpr std::array<float, junctions> in_signs{
      1, 1, -1, 1, 1, -1, -1, -1, 1, 1, 1, -1, -1, 1, -1, 1, 1, -1, -1, -1, 1, 1, -1, -1, 1};
  static constexpr std::array<float, junctions> left_signs{
      1, -1, 1, 1, -1, -1, 1, -1, -1, 1, 1, 1, -1, 1, -1, -1, -1, 1, 1, -1, 1, 1, -1, -1, 1};
  static constexpr std::array<float, junctions> right_signs{
      1, 1, -1, 1, -1, 1, 1, 1, -1, -1, 1, -1, 1, 1, -1, 1, -1, -1, 1, 1, -1, 1, -1, 1, -1};

  /// Processes in place. Each output is a signed sum of the junctions' pressures. [audio]
  void run(float* left, float* right, int frames) noexcept;
};

}  // namespace orchard::dsp
