#pragma once

#include <array>
#include <span>

#include "dsp/glide.hpp"
#include "dsp/random.hpp"
#include "dsp/reverbs/mesh_kernel.hpp"

namespace orchard::dsp {

struct MeshSettings {
  static constexpr double min_size = 0.1;
  static constexpr double max_size = 4;
  static constexpr double min_resonance = 5;
  static constexpr double max_resonance = 5000;
  static constexpr double max_eq_db = 12;
  static constexpr double min_drift_rate = 0.01;
  static constexpr double max_drift_rate = 50;

  int preset = 0;
  double size = 1;
  double feedback = 0.9;
  double early = 0;
  double drift = 0;
  double drift_rate = 0.5;  ///< Hz
  double mix = 1;
  std::array<double, MeshKernel::junctions> resonances{};  ///< Hz, or 0 for the preset's
  std::array<double, MeshKernel::bands> eq_db{};

  /// The centre of a band, in Hz. [any]
  static constexpr double band_hz(int band) noexcept { return 31.25 * (1 << band); }

  bool operator==(const MeshSettings&) const = default;
};

/// A stereo reverb around a waveguide mesh. The mesh loses energy only by its feedback and EQ.
class Mesh {
 public:
  /// [any]
  static std::size_t memory_size(double sample_rate) noexcept;

  /// `memory` has `memory_size` values, which need not be zeroed, and outlives the mesh. [any]
  Mesh(double sample_rate, std::span<float> memory) noexcept;

  /// Glides to new settings, or jumps to them if the mesh is silent. [audio]
  void set(const MeshSettings& settings) noexcept;

  /// Fades out the reverb's tail, and then clears its state. [audio]
  void clear() noexcept;

  /// [audio]
  void process(std::span<const float* const> in, std::span<float* const> out, int frames) noexcept;

  /// [audio]
  [[nodiscard]] bool is_idle() const noexcept { return is_silent_; }

  /// The sum of the squares of the waves in the delay lines. [audio]
  [[nodiscard]] double energy() const noexcept;

 private:
  /// Slow work is done once in this many frames, counted from the first sound.
  static constexpr int tick_frames = 32;
  using Tick = std::array<std::array<float, tick_frames>, 2>;

  struct Drift {
    double from = 0;
    double to = 0;
    double phase = 0;
  };

  void aim(bool at_once) noexcept;
  void wipe() noexcept;
  void move_eq() noexcept;
  void begin_tick(bool at_once) noexcept;
  void end_tick() noexcept;
  [[nodiscard]] double next_delay(int junction) noexcept;
  [[nodiscard]] double loudest_gain() const noexcept;
  [[nodiscard]] std::array<float, 2> reflect(std::array<float, 2> in) noexcept;
  void run(const float* const* in, float* const* out, int from, int frames) noexcept;

  MeshKernel kernel_;
  double rate_;
  std::span<float> early_line_;
  std::uint32_t early_head_ = 0;
  std::uint32_t early_age_ = 0;
  std::array<double, MeshKernel::bands> tunings_{};
  MeshSettings settings_;

  std::array<Glide, MeshKernel::junctions> delays_;
  std::array<Glide, MeshKernel::bands> band_gains_;
  std::array<Drift, MeshKernel::junctions> drifts_;
  MeshKernel::Each next_delays_{};
  Glide drift_;
  Glide treble_loss_;
  Glide feedback_;
  Glide send_;
  Glide early_;
  Glide early_frames_;
  Glide mix_;
  Glide fade_;
  Random random_;

  std::array<double, 2> offsets_{};  ///< the input's DC, which would stay in the mesh for ever
  double eq_peak_ = 1;
  double power_ = 0;
  float next_feedback_ = 0;
  int phase_ = 0;
  std::uint32_t quiet_frames_ = 0;
  bool eq_has_changed_ = true;
  bool is_silent_ = true;
};

}  // namespace orchard::dsp
