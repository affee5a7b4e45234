#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

struct sf_private_tag;
struct soxr;

namespace orchard {

/// Streams a sound file of any format that libsndfile reads, at any rate. [control]
class SoundReader : Pinned {
 public:
  /// A `sample_rate` of 0 keeps the file's own.
  static Result<std::unique_ptr<SoundReader>> open(const std::filesystem::path& path,
                                                   double sample_rate = 0);
  ~SoundReader();

  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] double sample_rate() const { return sample_rate_; }

  /// The length that the header states, at `sample_rate`. A truncated file gives fewer frames.
  [[nodiscard]] std::int64_t expected_frames() const { return expected_frames_; }

  /// Whether the file ends before its sound does. Some formats show that only when read to the end.
  [[nodiscard]] bool is_cut_short() const { return is_cut_short_; }

  /// Fills one buffer for each channel, with silence after the end of the file. Returns the number
  /// of frames that were really read.
  Result<int> read(std::span<float* const> channels, int frames);

 private:
  SoundReader() = default;
  std::size_t read_file(float* interleaved, std::size_t frames);

  std::filesystem::path path_;
  sf_private_tag* file_ = nullptr;
  soxr* resampler_ = nullptr;
  int channels_ = 0;
  double sample_rate_ = 0;
  std::int64_t expected_frames_ = 0;
  std::int64_t unread_frames_ = 0;  // how many of the header's frames are unread; 0 if unknown
  bool is_cut_short_ = false;
  std::vector<float> unresampled_;
  std::vector<float> interleaved_;
};

}  // namespace orchard
