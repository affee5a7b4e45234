#include "live/audio_device.hpp"

#include <RtAudio.h>

#include <chrono>
#include <cmath>
#include <thread>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "live/quiet.hpp"

namespace orchard {
namespace {

using Clock = std::chrono::steady_clock;

/// Keeps real time with no sound card.
class ClockDevice final : public AudioDevice {
 public:
  explicit ClockDevice(const Request& request) : AudioDevice(request) {}

  Result<void> start(Process process) override {
    thread_ = std::jthread([this, process = std::move(process)](const std::stop_token& stop) {
      const AudioBuffer inputs(format_.inputs, format_.block_frames);
      const AudioBuffer outputs(format_.outputs, format_.block_frames);
      const auto block = std::chrono::duration_cast<Clock::duration>(
          std::chrono::duration<double>(format_.block_frames / format_.sample_rate));
      for (auto due = Clock::now(); !stop.stop_requested(); due += block) {
        std::this_thread::sleep_until(due);
        process(inputs.view(), outputs.channels(), format_.block_frames);
        // Like a card with two buffers, it runs dry one block after this one was wanted.
        if (Clock::now() > due + 2 * block) {
          ++dropouts_;
          due = Clock::now();
        }
      }
    });
    return {};
  }

  [[nodiscard]] bool is_alive() const override { return true; }

 private:
  std::jthread thread_;
};

class CardDevice final : public AudioDevice {
 public:
  CardDevice(const AudioDeviceInfo& info, const Request& request)
      : AudioDevice(request), audio_(RtAudio::getCompiledApiByName(info.system)) {
    audio_.showWarnings(false);
    format_.outputs = std::min(request.outputs, info.outputs);
    // Some systems list the default input as a device of its own.
    const unsigned input =
        info.inputs > 0 || !info.is_default ? info.index : audio_.getDefaultInputDevice();
    format_.inputs =
        std::min<int>(request.inputs, static_cast<int>(audio_.getDeviceInfo(input).inputChannels));

    RtAudio::StreamParameters in;
    in.deviceId = input;
    in.nChannels = format_.inputs;
    RtAudio::StreamParameters out;
    out.deviceId = info.index;
    out.nChannels = format_.outputs;
    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_NONINTERLEAVED | RTAUDIO_SCHEDULE_REALTIME;
    options.streamName = "orchard";
    options.priority = 70;
    auto frames = static_cast<unsigned>(request.block_frames);
    audio_.openStream(&out, format_.inputs > 0 ? &in : nullptr, RTAUDIO_FLOAT32,
                      static_cast<unsigned>(std::lround(request.sample_rate)), &frames, on_block,
                      this, &options);
    format_.block_frames = static_cast<int>(frames);
    inputs_.resize(format_.inputs);
    outputs_.resize(format_.outputs);
  }

  Result<void> start(Process process) override {
    process_ = std::move(process);
    try {
      audio_.startStream();
    } catch (const RtAudioError& error) {
      return fail("cannot start the audio device: " + error.getMessage());
    }
    return {};
  }

  [[nodiscard]] bool is_alive() const override { return audio_.isStreamRunning(); }

 private:
  static int on_block(void* output, void* input, unsigned frames, double /*time*/,
                      RtAudioStreamStatus status, void* state) {
    auto& self = *static_cast<CardDevice*>(state);
    if (status != 0) self.dropouts_.fetch_add(1, std::memory_order_relaxed);
    for (std::size_t channel = 0; channel < self.inputs_.size(); ++channel) {
      self.inputs_[channel] = static_cast<const float*>(input) + channel * frames;
    }
    for (std::size_t channel = 0; channel < self.outputs_.size(); ++channel) {
      self.outputs_[channel] = static_cast<float*>(output) + channel * frames;
    }
    self.process_(self.inputs_, self.outputs_, static_cast<int>(frames));
    return 0;
  }

  Process process_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  RtAudio audio_;  // last, so that its thread stops before the rest goes
};

std::vector<AudioDeviceInfo> devices_of(RtAudio::Api api) {
  std::vector<AudioDeviceInfo> devices;
  try {
    RtAudio audio(api);
    audio.showWarnings(false);
    const unsigned count = audio.getDeviceCount();
    for (unsigned index = 0; index < count; ++index) {
      const RtAudio::DeviceInfo info = audio.getDeviceInfo(index);
      if (!info.probed || info.outputChannels == 0) continue;
      devices.push_back({RtAudio::getApiName(api), info.name, static_cast<int>(info.inputChannels),
                         static_cast<int>(info.outputChannels),
                         info.preferredSampleRate > 0 ? info.preferredSampleRate : 48000.0,
                         info.isDefaultOutput, index});
    }
  } catch (const RtAudioError&) {  // NOLINT(bugprone-empty-catch)
    // A system that cannot be asked has no more devices to offer.
  }
  return devices;
}

/// A sound server that is running holds the card, so ALSA is asked last.
std::vector<RtAudio::Api> systems() {
  std::vector<RtAudio::Api> apis;
  RtAudio::getCompiledApi(apis);
  std::ranges::stable_sort(apis, {}, [](RtAudio::Api api) {
    return api == RtAudio::UNIX_JACK ? 0 : api == RtAudio::LINUX_ALSA ? 2 : 1;
  });
  return apis;
}

}  // namespace

std::vector<AudioDeviceInfo> list_audio_devices() {
  const QuietStderr quiet;
  std::vector<AudioDeviceInfo> devices;
  for (const RtAudio::Api api : systems()) {
    std::ranges::move(devices_of(api), std::back_inserter(devices));
  }
  return devices;
}

Result<AudioDeviceInfo> find_audio_device(const std::string& wanted) {
  if (wanted == "none") return AudioDeviceInfo{"none", "", 0, 256, 48000};
  const QuietStderr quiet;
  const std::string part = wanted == "default" ? "" : to_lower(wanted);
  std::vector<std::string> names;
  for (const RtAudio::Api api : systems()) {
    auto devices = devices_of(api);
    std::ranges::stable_partition(devices, &AudioDeviceInfo::is_default);
    std::ranges::stable_partition(devices, [&](const AudioDeviceInfo& device) {
      return to_lower(device.full_name()) == part || to_lower(device.name) == part;
    });
    for (const AudioDeviceInfo& device : devices) {
      if (contains(to_lower(device.full_name()), part)) return device;
      names.push_back(device.full_name());
    }
  }
  if (names.empty()) {
    return fail("there is no audio device", {}, 0, "--audio none plays on a clock with no device");
  }
  return fail("there is no audio device '" + wanted + "'", {}, 0, suggest(wanted, names));
}

Result<std::unique_ptr<AudioDevice>> AudioDevice::open(const AudioDeviceInfo& info,
                                                       Request request) {
  if (info.system == "none") {
    request.inputs = 0;
    return std::make_unique<ClockDevice>(request);
  }
  try {
    const QuietStderr quiet;
    return std::make_unique<CardDevice>(info, request);
  } catch (const RtAudioError& error) {
    return fail("cannot open " + info.full_name() + ": " + error.getMessage());
  }
}

}  // namespace orchard
