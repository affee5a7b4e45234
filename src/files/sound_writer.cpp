#include "files/sound_writer.hpp"

#include <fmt/core.h>
#include <sndfile.h>

#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

// libvorbis takes its work space from the stack, so writes stay small.
constexpr std::size_t flush_samples = 16384;
// WAV and AIFF hold sizes in 32 bits; this leaves room for the header.
constexpr std::int64_t max_data_bytes = (std::int64_t{1} << 32U) - 65536;

Result<int> format_code(const std::filesystem::path& path, SampleFormat samples) {
  const std::string extension = to_lower(path.extension().string());
  const auto encoding = [&](int automatic) {
    return std::array<int, 5>{automatic, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24, SF_FORMAT_PCM_32,
                              SF_FORMAT_FLOAT}[static_cast<std::size_t>(samples)];
  };
  if (extension == ".wav") return SF_FORMAT_WAV | encoding(SF_FORMAT_FLOAT);
  if (is_one_of(extension, {".aif", ".aiff"})) return SF_FORMAT_AIFF | encoding(SF_FORMAT_PCM_24);
  if (extension == ".flac") {
    if (samples > SampleFormat::int24) return fail("FLAC holds 16 or 24 bits", path.string());
    return SF_FORMAT_FLAC | encoding(SF_FORMAT_PCM_24);
  }
  if (is_one_of(extension, {".ogg", ".oga"})) {
    if (samples != SampleFormat::automatic) return fail("Ogg has no bit depth", path.string());
    return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
  }
  return fail("the extension names no sound format", path.string(), 0,
              "use .wav, .flac, .aiff or .ogg");
}

}  // namespace

Result<void> check_sound_name(const std::filesystem::path& path, SampleFormat samples) {
  ORCHARD_TRY(format_code(path, samples));
  return {};
}

Result<std::unique_ptr<SoundWriter>> SoundWriter::create(const std::filesystem::path& path,
                                                         const SoundFormat& format) {
  auto code = format_code(path, format.samples);
  ORCHARD_TRY(code);
  int container = *code & SF_FORMAT_TYPEMASK;
  const int encoding = *code & SF_FORMAT_SUBMASK;
  const int sample_bytes = encoding == SF_FORMAT_PCM_16 ? 2 : encoding == SF_FORMAT_PCM_24 ? 3 : 4;
  const std::int64_t plain_samples = max_data_bytes / sample_bytes;
  if (container == SF_FORMAT_WAV &&
      format.expected_frames * format.channels > 0.9 * static_cast<double>(plain_samples)) {
    container = SF_FORMAT_RF64;
  }

  auto target = AtomicFile::create(path);
  ORCHARD_TRY(target);
  std::unique_ptr<SoundWriter> writer(new SoundWriter);
  writer->path_ = path;
  writer->target_ = std::move(*target);
  writer->clips_ = encoding != SF_FORMAT_FLOAT && encoding != SF_FORMAT_VORBIS;
  writer->has_sizes_ = container != SF_FORMAT_FLAC && container != SF_FORMAT_OGG;
  writer->tenth_samples_ = static_cast<std::size_t>(format.sample_rate / 10) * format.channels;
  writer->room_samples_ = container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF
                              ? plain_samples
                              : std::numeric_limits<std::int64_t>::max();

  SF_INFO info{};
  info.channels = format.channels;
  info.samplerate = static_cast<int>(std::lround(format.sample_rate));
  info.format = container | encoding;
  if (sf_format_check(&info) == SF_FALSE) {
    return fail(
        fmt::format("this format cannot hold {} channels at {} Hz", info.channels, info.samplerate),
        path.string(), 0, "use .wav");
  }
  writer->file_ = sf_open_fd(writer->target_->descriptor(), SFM_WRITE, &info, SF_FALSE);
  if (writer->file_ == nullptr) {
    return fail(std::string("cannot write it: ") + sf_strerror(nullptr), path.string());
  }
  // The peak chunk holds the time of writing, so two renders would differ.
  if (container != SF_FORMAT_RF64) sf_command(writer->file_, SFC_SET_ADD_PEAK_CHUNK, nullptr, 0);
  sf_command(writer->file_, SFC_SET_CLIPPING, nullptr, SF_TRUE);
  sf_command(writer->file_, SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  // Without this, a FLAC file of no frames has no header either.
  if (container == SF_FORMAT_FLAC) sf_command(writer->file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  return writer;
}

SoundWriter::~SoundWriter() {
  if (file_ != nullptr) sf_close(file_);
}

Result<void> SoundWriter::write(std::span<const float* const> channels, int first, int last) {
  for (int frame = first; frame < last; ++frame) {
    for (const float* channel : channels) {
      const float level = std::abs(channel[frame]);
      peak_ = std::max(peak_, level);
      clipped_samples_ += clips_ && level > 1 ? 1 : 0;
      interleaved_.push_back(channel[frame]);
    }
    if (interleaved_.size() >= flush_samples) ORCHARD_TRY(flush());
  }
  return is_published_ && interleaved_.size() >= tenth_samples_ ? flush() : Result<void>();
}

Result<std::filesystem::path> SoundWriter::publish() {
  is_published_ = true;
  ORCHARD_TRY(flush());
  return target_->publish();
}

Result<void> SoundWriter::flush() {
  const auto count = static_cast<sf_count_t>(interleaved_.size());
  room_samples_ -= count;
  if (room_samples_ < 0) {
    return fail("the sound has passed this format's limit of 4 GB", path_.string(), 0,
                "use .flac, or .wav with a length that is known ahead");
  }
  if (sf_write_float(file_, interleaved_.data(), count) != count || sf_error(file_) != 0) {
    return fail(std::string("cannot write it: ") + sf_strerror(file_), path_.string());
  }
  interleaved_.clear();
  // The header follows the samples, so it never promises more than there is.
  if (is_published_ && has_sizes_) sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  return {};
}

Result<void> SoundWriter::commit() {
  ORCHARD_TRY(flush());
  if (const int error = sf_close(std::exchange(file_, nullptr))) {
    return fail(std::string("cannot write it: ") + sf_error_number(error), path_.string());
  }
  return target_->commit();
}

}  // namespace orchard
