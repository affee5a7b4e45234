#include "files/sound_reader.hpp"

#include <sndfile.h>
#include <soxr.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

constexpr std::size_t chunk_frames = 1024;

/// Whether a WAV or AIFF file is truncated. libsndfile reads what there is, and reports the missing
/// part only in its log.
bool lacks_its_end(SNDFILE* file) {
  std::array<char, 4096> log{};
  sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size() - 1);
  return std::ranges::any_of(split(log.data(), '\n'), [](std::string_view line) {
    return starts_with_any(trim(line), {"data :", "SSND :"}) && contains(line, "(should be");
  });
}

/// Counts frames by decoding, for an Ogg or FLAC file whose writer never finished and so never
/// stated its length.
sf_count_t count_frames(const std::filesystem::path& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.string().c_str(), SFM_READ, &info);
  if (file == nullptr) return SF_COUNT_MAX;
  std::vector<float> chunk(chunk_frames * info.channels);
  sf_count_t frames = 0;
  while (const sf_count_t count = sf_readf_float(file, chunk.data(), chunk_frames)) frames += count;
  sf_close(file);
  return frames;
}

}  // namespace

Result<std::unique_ptr<SoundReader>> SoundReader::open(const std::filesystem::path& path,
                                                       double sample_rate) {
  std::unique_ptr<SoundReader> reader(new SoundReader);
  SF_INFO info{};
  reader->path_ = path;
  reader->file_ = sf_open(path.string().c_str(), SFM_READ, &info);
  if (reader->file_ == nullptr) {
    std::error_code ignored;
    if (std::filesystem::file_size(path, ignored) == 0) return fail("it is empty", path.string());
    return fail(std::string("cannot read it as a sound: ") + sf_strerror(nullptr), path.string());
  }
  // A stream from a pipe cannot state its length, so only a seekable file is checked.
  if (info.seekable != 0) {
    reader->is_cut_short_ =
        lacks_its_end(reader->file_) ||
        (info.frames == SF_COUNT_MAX && (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG);
    if (info.frames == SF_COUNT_MAX) info.frames = count_frames(path);
    reader->unread_frames_ = info.frames;
  }
  reader->channels_ = info.channels;
  reader->sample_rate_ = sample_rate > 0 ? sample_rate : info.samplerate;
  const double ratio = reader->sample_rate_ / info.samplerate;
  // A stream of unknown length claims the largest count there is.
  reader->expected_frames_ = std::llround(std::min(static_cast<double>(info.frames) * ratio, 1e15));
  if (ratio == 1) return reader;

  soxr_error_t error = nullptr;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, 0);
  reader->resampler_ = soxr_create(info.samplerate, reader->sample_rate_, info.channels, &error,
                                   nullptr, &quality, nullptr);
  if (error != nullptr) return fail(std::string("cannot resample it: ") + error, path.string());
  reader->unresampled_.resize(chunk_frames * info.channels);
  const auto pull = [](void* state, soxr_in_t* data, std::size_t frames) {
    auto& self = *static_cast<SoundReader*>(state);
    *data = self.unresampled_.data();
    return self.read_file(self.unresampled_.data(), frames);
  };
  soxr_set_input_fn(reader->resampler_, pull, reader.get(), chunk_frames);
  return reader;
}

SoundReader::~SoundReader() {
  if (resampler_ != nullptr) soxr_delete(resampler_);
  if (file_ != nullptr) sf_close(file_);
}

std::size_t SoundReader::read_file(float* interleaved, std::size_t frames) {
  const auto count =
      static_cast<std::size_t>(sf_readf_float(file_, interleaved, static_cast<sf_count_t>(frames)));
  unread_frames_ -= static_cast<std::int64_t>(count);
  is_cut_short_ = is_cut_short_ || (count < frames && unread_frames_ > 0);
  // One NaN would spread through the resampler's whole window.
  std::replace_if(
      interleaved, interleaved + count * channels_, [](float x) { return !std::isfinite(x); }, 0.F);
  return count;
}

Result<int> SoundReader::read(std::span<float* const> channels, int frames) {
  const auto wanted = static_cast<std::size_t>(frames);
  interleaved_.resize(wanted * channels_);
  const std::size_t count = resampler_ != nullptr
                                ? soxr_output(resampler_, interleaved_.data(), wanted)
                                : read_file(interleaved_.data(), wanted);
  if (sf_error(file_) == SF_ERR_SYSTEM) {
    return fail(std::string("cannot read it: ") + sf_strerror(file_), path_.string());
  }
  for (std::size_t channel = 0; channel < channels.size(); ++channel) {
    for (std::size_t i = 0; i < wanted; ++i) {
      channels[channel][i] = i < count ? interleaved_[i * channels_ + channel] : 0.F;
    }
  }
  return static_cast<int>(count);
}

}  // namespace orchard
