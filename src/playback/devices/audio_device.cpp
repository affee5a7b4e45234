#include "playback/devices/audio_device.hpp"

#include <RtAudio.h>
#include <pthread.h>

#include <chrono>
#include <cmath>
#include <thread>
#include <utility>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "playback/devices/quiet_stderr.hpp"

namespace orchard {
namespace {

using Clock = std::chrono::steady_clock;

// A silent device counts as gone after this many calls of `is_alive`. Unlike a clock, a count
// leaves out any time spent stopped by Ctrl-Z.
constexpr int max_idle_polls = 30;
// No audio system asks for this much sound ahead of time as it starts.
constexpr double max_lead_seconds = 3;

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

  [[nodiscard]] bool is_alive() override { return true; }

 private:
  std::jthread thread_;
};

class RtAudioDevice final : public AudioDevice {
 public:
  RtAudioDevice(const AudioDeviceInfo& info, const Request& request)
      : AudioDevice(request),
        may_freewheel_(info.system == "jack"),
        audio_(RtAudio::getCompiledApiByName(info.system)) {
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

  // RtAudio stops a stream only when JACK shuts down. When any other device goes, the callback
  // either is no longer called, or is called without a pause.
  [[nodiscard]] bool is_alive() override {
    const std::uint64_t edges = callback_edges_;
    const bool is_idle = std::exchange(seen_edges_, edges) == edges && edges % 2 == 0;
    idle_polls_ = is_idle ? idle_polls_ + 1 : 0;
    return audio_.isStreamRunning() && idle_polls_ < max_idle_polls && !has_run_ahead_;
  }

 private:
  /// Whether blocks have been asked for at more than twice real time for too long.
  bool is_running_ahead(unsigned frames) noexcept {
    const auto now = Clock::now();
    const std::chrono::duration<double> passed = now - std::exchange(last_block_, now);
    lead_seconds_ =
        std::max(0.0, lead_seconds_ + frames / format_.sample_rate - 2 * passed.count());
    if (lead_seconds_ > max_lead_seconds && !may_freewheel_) has_run_ahead_ = true;
    return has_run_ahead_;
  }

  // JACK ends its thread with pthread_cancel, which would abort the program if it struck inside the
  // engine. So cancellation is disabled for the block, which only sets a flag of the thread. A
  // destructor must not enable it again, since a pending cancellation strikes at that point.
  static int on_block(void* output, void* input, unsigned frames, double /*time*/,
                      RtAudioStreamStatus status, void* state) {
    int was = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &was);
    static_cast<RtAudioDevice*>(state)->compute(static_cast<const float*>(input),
                                                static_cast<float*>(output), frames, status != 0);
    pthread_setcancelstate(was, nullptr);
    return 0;
  }

  [[gnu::noinline]] void compute(const float* input, float* output, unsigned frames,
                                 bool has_dropped) noexcept {
    if (is_running_ahead(frames)) return;
    if (has_dropped) dropouts_.fetch_add(1, std::memory_order_relaxed);
    for (std::size_t channel = 0; channel < inputs_.size(); ++channel)
      inputs_[channel] = input + channel * frames;
    for (std::size_t channel = 0; channel < outputs_.size(); ++channel)
      outputs_[channel] = output + channel * frames;
    ++callback_edges_;
    process_(inputs_, outputs_, static_cast<int>(frames));
    ++callback_edges_;
  }

  Process process_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  std::atomic<std::uint64_t> callback_edges_ = 0;  // odd while a block is being computed
  std::uint64_t seen_edges_ = 0;
  int idle_polls_ = 0;
  Clock::time_point last_block_;
  double lead_seconds_ = 0;
  std::atomic<bool> has_run_ahead_ = false;
  bool may_freewheel_;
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
std::vector<RtAudio::Api> audio_systems() {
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
  for (const RtAudio::Api api : audio_systems()) {
    std::ranges::move(devices_of(api), std::back_inserter(devices));
  }
  return devices;
}

Result<AudioDeviceInfo> find_audio_device(const std::string& wanted) {
  if (wanted == "none") return AudioDeviceInfo{"none", "", 0, 256, 48000};
  const QuietStderr quiet;
  const std::string part = wanted == "default" ? "" : to_lower(wanted);
  std::vector<std::string> names;
  for (const RtAudio::Api api : audio_systems()) {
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

std::optional<AudioDeviceInfo> find_again(const AudioDeviceInfo& device) {
  if (device.system == "none") return device;
  const QuietStderr quiet;
  for (AudioDeviceInfo& found : devices_of(RtAudio::getCompiledApiByName(device.system))) {
    if (found.name == device.name) return std::move(found);
  }
  return {};
}

std::unique_ptr<AudioDevice> AudioDevice::open_clock(const Request& format) {
  return std::make_unique<ClockDevice>(format);
}

Result<std::unique_ptr<AudioDevice>> AudioDevice::open(const AudioDeviceInfo& info,
                                                       Request request) {
  if (info.system == "none") {
    request.inputs = 0;
    return open_clock(request);
  }
  try {
    const QuietStderr quiet;
    return std::make_unique<RtAudioDevice>(info, request);
  } catch (const RtAudioError& error) {
    return fail("cannot open " + info.full_name() + ": " + error.getMessage());
  }
}

}  // namespace orchard
