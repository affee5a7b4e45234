#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "files/atomic_file.hpp"

struct sf_private_tag;

namespace orchard {

/// `automatic` is float for WAV, and 24 bits for FLAC and AIFF.
enum class SampleFormat { automatic, int16, int24, int32, float32 };

struct SoundFormat {
  int channels = 0;
  double sample_rate = 0;
  SampleFormat samples = SampleFormat::automatic;
  /// A WAV file that may pass 4 GB is started as RF64. One that passes it unexpectedly is copied to
  /// RF64 then, unless it is published.
  double expected_frames = 0;
  /// WAV and AIFF hold sizes in 32 bits; this leaves room for the header.
  std::int64_t max_plain_bytes = (std::int64_t{1} << 32U) - 65536;
};

/// Whether a file of this name can hold such samples. [control]
Result<void> check_sound_name(const std::filesystem::path& path, SampleFormat samples);

/// Writes WAV, FLAC, AIFF or Ogg, by extension. The file appears on `commit` or `publish`.
/// [control]
class SoundWriter : Pinned {
 public:
  static Result<std::unique_ptr<SoundWriter>> create(const std::filesystem::path& path,
                                                     const SoundFormat& format);
  ~SoundWriter();

  /// Appends frames `first` up to `last` of one buffer for each channel.
  Result<void> write(std::span<const float* const> channels, int first, int last);
  Result<void> commit();

  /// For a recording that must outlive a kill: as `AtomicFile::publish`, and from now on the file
  /// is valid up to the last tenth of a second that was written.
  Result<std::filesystem::path> publish();

  /// Samples beyond full scale that an integer format could not hold.
  [[nodiscard]] std::int64_t clipped_samples() const { return clipped_samples_; }
  [[nodiscard]] float peak() const { return peak_; }

 private:
  SoundWriter() = default;
  Result<void> open(int container);
  Result<void> close();
  Result<void> widen();
  Result<void> flush();
  Result<void> check(bool is_done) const;

  std::filesystem::path path_;
  SoundFormat format_;
  int container_ = 0;
  int encoding_ = 0;
  std::unique_ptr<AtomicFile> target_;
  Result<void> written_;  // the first failure of `target_`
  sf_private_tag* file_ = nullptr;
  bool clips_ = false;
  bool is_published_ = false;
  std::size_t tenth_samples_ = 0;
  std::int64_t room_samples_ = 0;
  std::vector<float> interleaved_;
  std::int64_t clipped_samples_ = 0;
  float peak_ = 0;
};

}  // namespace orchard
