// Joins an engine of the C API to an audio device, so that no Python runs on the audio thread.
// These functions are private to the package: orchard/_device.py is their only caller.
#include <algorithm>
#include <cstdint>
#include <string>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/real_time.hpp"
#include "orchard/orchard.h"
#include "playback/audio_ring.hpp"
#include "playback/devices/audio_device.hpp"

namespace {

using namespace orchard;

// Long enough to ride out a Python thread that holds the interpreter's lock.
constexpr double ring_seconds = 10;
constexpr int block_frames = 256;

/// What is asked for, and then what was granted.
struct Format {
  double sample_rate;  // 0 for the device's own
  std::int32_t inputs;
  std::int32_t outputs;
  std::int32_t block_frames;
};

struct Progress {
  std::int32_t is_alive;
  std::int32_t has_ended;
  std::int32_t dropouts;
  std::int32_t unrecorded_blocks;
  std::int64_t frame;  // the first that has not been played
};

class Stream : Pinned {
 public:
  Stream(std::unique_ptr<AudioDevice> device, int channels, bool records)
      : block_frames_(device->format().block_frames),
        block_(channels, block_frames_),
        ring_(records ? channels : 0,
              static_cast<int>(ring_seconds * device->format().sample_rate) + block_frames_),
        records_(records),
        device_(std::move(device)) {}

  Result<void> start(orchard_engine engine, std::int64_t frames) {
    engine_ = engine;
    end_ = frames;
    return device_->start(
        [this](auto inputs, auto outputs, int count) { process(inputs, outputs, count); });
  }

  /// Makes the next block the last, faded out.
  void fade_out() { is_ending_ = true; }

  /// Takes up to `frames` of the recording, one channel after another.
  int read(float* samples, int frames) {
    std::vector<float*> channels(block_.channel_count());
    for (std::size_t i = 0; i < channels.size(); ++i) channels[i] = samples + i * frames;
    return ring_.read(channels, frames);
  }

  [[nodiscard]] Progress progress() const {
    return {device_->is_alive() ? 1 : 0, has_ended_ ? 1 : 0, device_->dropouts(), unrecorded_,
            frame_};
  }

 private:
  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept ORCHARD_NONBLOCKING {
    for (float* channel : outputs) std::fill_n(channel, frames, 0.F);
    if (has_ended_ || frames != block_frames_) return;
    const int heard = static_cast<int>(std::min<std::int64_t>(frames, end_ - frame_));
    const bool fades = is_ending_;
    orchard_process(engine_, inputs.data(), static_cast<int>(inputs.size()),
                    block_.channels().data(), block_.channel_count(), frames);
    for (float* channel : block_.channels()) {
      for (int i = 0; fades && i < heard; ++i)
        channel[i] *= 1 - static_cast<float>(i + 1) / static_cast<float>(heard);
    }
    for (int channel = 0; channel < std::ssize(outputs); ++channel) {
      const int source = source_channel(channel, block_.channel_count());
      if (source >= 0) std::copy_n(block_[source], heard, outputs[channel]);
    }
    if (records_ && !ring_.write(block_.view(), heard)) ++unrecorded_;
    frame_ += heard;
    has_ended_ = fades || frame_ == end_;
  }

  int block_frames_;
  AudioBuffer block_;
  AudioRing ring_;
  bool records_;
  orchard_engine engine_ = 0;
  std::int64_t end_ = 0;
  std::atomic<std::int64_t> frame_ = 0;
  std::atomic<bool> is_ending_ = false;
  std::atomic<bool> has_ended_ = false;
  std::atomic<int> unrecorded_ = 0;
  std::unique_ptr<AudioDevice> device_;  // last, so that the audio thread stops first
};

/// Keeps a result's text, or its error's, until this thread's next call.
template <typename Call>
const char* answer(Call call) noexcept {
  thread_local std::string text;
  try {
    text = call();
    return text.c_str();
  } catch (const std::exception&) {
    return "the audio system failed, or memory ran out";
  }
}

Result<Stream*> open_stream(const std::string& name, double usual_rate, bool records,
                            Format& format) {
  auto found = find_audio_device(name);
  // Its hint speaks of the command line.
  if (!found && found.error().hint.starts_with("--audio"))
    found.error().hint = "the device 'none' plays on a clock with no device";
  ORCHARD_TRY(found);
  const double own_rate = found->system == "none" ? usual_rate : found->sample_rate;
  const int channels = format.outputs;
  auto device = AudioDevice::open(
      *found, {format.inputs, std::max(2, channels),
               format.sample_rate > 0 ? format.sample_rate : own_rate, block_frames});
  ORCHARD_TRY(device);
  const AudioDevice::Request granted = (*device)->format();
  format = {granted.sample_rate, granted.inputs, granted.outputs, granted.block_frames};
  return new Stream(std::move(*device), channels, records);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// A full name on each line.
const char* orchard_device_list() {
  return answer([] {
    std::string names;
    for (const AudioDeviceInfo& device : list_audio_devices()) names += device.full_name() + "\n";
    return names;
  });
}

/// This and `start` give an error, or an empty string. A clock runs at `usual_rate`.
const char* orchard_device_open(const char* name, double usual_rate, int records, void* format,
                                void** stream) {
  return answer([&] {
    const auto opened = open_stream(name, usual_rate, records != 0, *static_cast<Format*>(format));
    *stream = opened.value_or(nullptr);
    return opened ? "" : to_string(opened.error());
  });
}

const char* orchard_device_start(void* stream, orchard_engine engine, std::int64_t frames) {
  return answer([&] {
    const auto started = static_cast<Stream*>(stream)->start(engine, frames);
    return started ? "" : to_string(started.error());
  });
}

void orchard_device_progress(void* stream, void* progress) {
  *static_cast<Progress*>(progress) = static_cast<Stream*>(stream)->progress();
}

int orchard_device_read(void* stream, float* samples, int frames) {
  return static_cast<Stream*>(stream)->read(samples, frames);
}

void orchard_device_fade_out(void* stream) { static_cast<Stream*>(stream)->fade_out(); }

void orchard_device_close(void* stream) { delete static_cast<Stream*>(stream); }
}
#pragma GCC visibility pop
