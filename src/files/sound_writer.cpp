#include "files/sound_writer.hpp"

#include <fmt/core.h>
#include <sndfile.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <limits>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

// libvorbis takes its work space from the stack, so writes stay small.
constexpr std::size_t flush_samples = 16384;

int sample_bytes(int encoding) {
  return encoding == SF_FORMAT_PCM_16 ? 2 : encoding == SF_FORMAT_PCM_24 ? 3 : 4;
}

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
  std::unique_ptr<SoundWriter> writer(new SoundWriter);
  writer->path_ = path;
  writer->format_ = format;
  int container = *code & SF_FORMAT_TYPEMASK;
  const int encoding = writer->encoding_ = *code & SF_FORMAT_SUBMASK;
  writer->clips_ = encoding != SF_FORMAT_FLOAT && encoding != SF_FORMAT_VORBIS;
  writer->tenth_samples_ = static_cast<std::size_t>(format.sample_rate / 10) * format.channels;
  if (container == SF_FORMAT_WAV &&
      format.expected_frames * format.channels * sample_bytes(encoding) >
          0.9 * static_cast<double>(format.max_plain_bytes)) {
    container = SF_FORMAT_RF64;
  }
  ORCHARD_TRY(writer->open(container));
  return writer;
}

Result<void> SoundWriter::open(int container) {
  auto target = AtomicFile::create(path_);
  ORCHARD_TRY(target);
  target_ = std::move(*target);
  container_ = container;
  room_samples_ = container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF
                      ? format_.max_plain_bytes / sample_bytes(encoding_)
                      : std::numeric_limits<std::int64_t>::max();

  SF_INFO info{};
  info.channels = format_.channels;
  info.samplerate = static_cast<int>(std::lround(format_.sample_rate));
  info.format = container | encoding_;
  if (sf_format_check(&info) == SF_FALSE) {
    return fail(
        fmt::format("this format cannot hold {} channels at {} Hz", info.channels, info.samplerate),
        path_.string(), 0, "use .wav");
  }
  // libsndfile overlooks a write that fails in a header, in Ogg, or as FLAC ends. So it writes
  // through these callbacks, which record the failure.
  SF_VIRTUAL_IO calls{};
  calls.seek = [](sf_count_t offset, int origin, void* self) -> sf_count_t {
    return static_cast<SoundWriter*>(self)->target_->seek(offset, origin);
  };
  calls.tell = [](void* self) -> sf_count_t {
    return static_cast<SoundWriter*>(self)->target_->seek(0, SEEK_CUR);
  };
  calls.get_filelen = [](void* self) -> sf_count_t {
    const AtomicFile& file = *static_cast<SoundWriter*>(self)->target_;
    const std::int64_t place = file.seek(0, SEEK_CUR);
    const std::int64_t size = file.seek(0, SEEK_END);
    return file.seek(place, SEEK_SET) < 0 ? -1 : size;
  };
  calls.write = [](const void* bytes, sf_count_t count, void* state) -> sf_count_t {
    auto& self = *static_cast<SoundWriter*>(state);
    auto written =
        self.target_->write({static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
    if (!written && self.written_) self.written_ = written;
    return written ? count : 0;
  };
  file_ = sf_open_virtual(&calls, SFM_WRITE, &info, this);
  ORCHARD_TRY(check(file_ != nullptr));
  // The peak chunk holds the time of writing, so two renders would differ.
  if (container != SF_FORMAT_RF64) sf_command(file_, SFC_SET_ADD_PEAK_CHUNK, nullptr, 0);
  sf_command(file_, SFC_SET_CLIPPING, nullptr, SF_TRUE);
  if (container == SF_FORMAT_RF64) sf_command(file_, SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  // Without this, a FLAC file of no frames has no header either.
  if (container == SF_FORMAT_FLAC) sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  return {};
}

Result<void> SoundWriter::check(bool is_done) const {
  if (is_done || !written_) return written_;
  return fail(std::string("cannot write it: ") + sf_strerror(file_), path_.string());
}

Result<void> SoundWriter::close() { return check(sf_close(std::exchange(file_, nullptr)) == 0); }

// Turns a WAV file into RF64. Its header has no room for RF64's sizes, so the samples are copied to
// a new file.
Result<void> SoundWriter::widen() {
  ORCHARD_TRY(close());
  const std::unique_ptr<AtomicFile> plain = std::move(target_);
  SF_INFO info{};
  const std::unique_ptr<SNDFILE, decltype(&sf_close)> reader(
      plain->seek(0, SEEK_SET) == 0 ? sf_open_fd(plain->descriptor(), SFM_READ, &info, SF_FALSE)
                                    : nullptr,
      sf_close);
  ORCHARD_TRY(check(reader != nullptr));
  ORCHARD_TRY(open(SF_FORMAT_RF64));
  const sf_count_t frame_bytes = sf_count_t{sample_bytes(encoding_)} * info.channels;
  std::vector<char> bytes(flush_samples * frame_bytes);
  for (sf_count_t left = info.frames * frame_bytes; left > 0; left -= std::ssize(bytes)) {
    const sf_count_t count = std::min<sf_count_t>(left, std::ssize(bytes));
    ORCHARD_TRY(check(sf_read_raw(reader.get(), bytes.data(), count) == count &&
                      sf_write_raw(file_, bytes.data(), count) == count));
  }
  return {};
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
  ORCHARD_TRY(written_);
  if (count > room_samples_ && container_ == SF_FORMAT_WAV && !is_published_) ORCHARD_TRY(widen());
  if (count > room_samples_) {
    return fail("the sound has passed this format's limit of 4 GB", path_.string(), 0,
                "use .wav or .flac");
  }
  room_samples_ -= count;
  ORCHARD_TRY(
      check(sf_write_float(file_, interleaved_.data(), count) == count && sf_error(file_) == 0));
  interleaved_.clear();
  // The header is updated after the samples are written, so it never claims more than there is.
  if (is_published_ && container_ != SF_FORMAT_FLAC && container_ != SF_FORMAT_OGG)
    sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  return {};
}

Result<void> SoundWriter::commit() {
  ORCHARD_TRY(flush());
  ORCHARD_TRY(close());
  return target_->commit();
}

}  // namespace orchard
