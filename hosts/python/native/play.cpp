// Plays an engine of the C API on an audio device, so that no Python runs on the audio thread.
// These functions are private to the package: orchard/_live.py is their only caller.
#include <algorithm>
#include <cstdint>
#include <string>

#include "core/errors.hpp"
#include "playback/c_api/c_engine_adapter.hpp"
#include "playback/devices/audio_device.hpp"
#include "playback/player.hpp"
#include "python/native/returned_text.hpp"

namespace orchard::python {
namespace {

constexpr int wanted_block_frames = 256;
constexpr const char* device_failure = "the audio system failed, or memory ran out";

// orchard/_c.py declares these two structs again.

/// Python fills in what it wants, and opening the device replaces that with what was granted.
struct DeviceFormat {
  double sample_rate;  // 0 for the device's own
  std::int32_t inputs;
  std::int32_t outputs;
  std::int32_t block_frames;
};

struct DeviceProgress {
  std::int32_t is_alive;
  std::int32_t has_ended;
  std::int32_t dropouts;
  std::int32_t unrecorded_blocks;
  std::int64_t frame;  // the first that has not been played
};

/// An open device. The engine needs the device's format, so the player is only made by `start`.
class Stream : Pinned {
 public:
  Stream(std::unique_ptr<AudioDevice> device, int channels, bool records)
      : channels_(channels), records_(records), device_(std::move(device)) {}

  /// The other functions may be called once this has succeeded.
  Result<void> start(orchard_engine engine, Frame limit) {
    const AudioDevice::Request& format = device_->format();
    engine_ = std::make_unique<CEngineAdapter>(engine);
    player_ = std::make_unique<Player>(
        *engine_,
        Player::Setup{format.sample_rate, format.block_frames, channels_, 0, records_, limit});
    return device_->start([this](auto inputs, auto outputs, int frames) {
      player_->process(inputs, outputs, frames);
    });
  }

  void fade_out() { player_->fade_out(); }

  /// Takes up to `frames` of the recording, into `samples` of channels by frames.
  int read_recording(float* samples, int frames) {
    std::vector<float*> channels(channels_);
    for (std::size_t i = 0; i < channels.size(); ++i) channels[i] = samples + i * frames;
    return player_->recording.read(channels, frames);
  }

  [[nodiscard]] DeviceProgress progress() const {
    return {device_->is_alive() ? 1 : 0, player_->has_ended() ? 1 : 0, device_->dropouts(),
            player_->unrecorded_blocks, player_->played_frames()};
  }

 private:
  int channels_;
  bool records_;
  std::unique_ptr<CEngineAdapter> engine_;
  std::unique_ptr<Player> player_;
  std::unique_ptr<AudioDevice> device_;  // last, so that the audio thread stops first
};

Result<Stream*> open_stream(const std::string& name, double clock_rate, bool records,
                            DeviceFormat& format) {
  auto found = find_audio_device(name);
  // This hint names a flag of the command line.
  if (!found && found.error().hint.starts_with("--audio"))
    found.error().hint = "the device 'none' plays on a clock with no device";
  ORCHARD_TRY(found);
  const double own_rate = found->system == "none" ? clock_rate : found->sample_rate;
  const int channels = format.outputs;
  auto device = AudioDevice::open(
      *found, {format.inputs, std::max(2, channels),
               format.sample_rate > 0 ? format.sample_rate : own_rate, wanted_block_frames});
  ORCHARD_TRY(device);
  const AudioDevice::Request granted = (*device)->format();
  format = {granted.sample_rate, granted.inputs, granted.outputs, granted.block_frames};
  return new Stream(std::move(*device), channels, records);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// Returns the devices' full names, one on each line.
const char* orchard_device_list() {
  return return_text(device_failure, [] {
    std::string names;
    for (const AudioDeviceInfo& device : list_audio_devices()) names += device.full_name() + "\n";
    return names;
  });
}

/// `clock_rate` is the default sample rate of the device "none".
const char* orchard_device_open(const char* name, double clock_rate, int records, void* format,
                                void** stream) {
  return return_error(device_failure, [&] {
    return open_stream(name, clock_rate, records != 0, *static_cast<DeviceFormat*>(format))
        .map([&](Stream* opened) { *stream = opened; });
  });
}

const char* orchard_device_start(void* stream, orchard_engine engine, std::int64_t limit) {
  return return_error(device_failure,
                      [&] { return static_cast<Stream*>(stream)->start(engine, limit); });
}

void orchard_device_progress(void* stream, void* progress) {
  *static_cast<DeviceProgress*>(progress) = static_cast<Stream*>(stream)->progress();
}

int orchard_device_read(void* stream, float* samples, int frames) {
  return static_cast<Stream*>(stream)->read_recording(samples, frames);
}

void orchard_device_fade_out(void* stream) { static_cast<Stream*>(stream)->fade_out(); }

void orchard_device_close(void* stream) { delete static_cast<Stream*>(stream); }
}
#pragma GCC visibility pop

}  // namespace orchard::python
