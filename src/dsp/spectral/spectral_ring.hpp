#pragma once

#include <cstddef>

namespace orchard::dsp {

/// The spectra of the partitions of a sound or of an impulse response, for convolution in uniform
/// partitions (Stockham 1966). They are kept as floats, since reading them is most of the cost.
///
/// Spectra are passed in and out as a real FFT of `size` packs them: the real parts of the first
/// and last bins, and then a pair for each other bin. All functions are [audio].
class SpectralRing {
 public:
  /// The memory needed, in floats. `size` is a power of two, at least `least_size`.
  static std::size_t memory_size(int size, int partitions) noexcept {
    return static_cast<std::size_t>(size) * partitions;
  }
  static constexpr int least_size = 32;

  SpectralRing() = default;
  SpectralRing(int size, int partitions, float* memory) noexcept
      : size_(size), partitions_(partitions), memory_(memory) {}

  void store(int partition, const double* spectrum) noexcept;

  /// The sum over i of partition `newest + i` of this, wrapped, times partition i of `response`.
  void convolve(int newest, const SpectralRing& response, double* spectrum) const noexcept;

 private:
  int size_ = 0;
  int partitions_ = 0;
  float* memory_ = nullptr;
};

}  // namespace orchard::dsp
