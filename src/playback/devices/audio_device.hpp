#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

struct AudioDeviceInfo {
  std::string system;  ///< "jack", "pulse", "alsa", ..., or "none" for a clock with no device
  std::string name;
  int inputs = 0;
  int outputs = 0;
  double sample_rate = 0;
  bool is_default = false;
  unsigned index = 0;

  [[nodiscard]] std::string full_name() const {
    return name.empty() ? system : system + ":" + name;
  }
};

/// Every device that can play, with the preferred systems first. [control]
std::vector<AudioDeviceInfo> list_audio_devices();

/// `wanted` is "none", empty for the default, or all or part of a full name. [control]
Result<AudioDeviceInfo> find_audio_device(const std::string& wanted);

/// The same device, if it is there now. No other system is asked. [control]
std::optional<AudioDeviceInfo> find_again(const AudioDeviceInfo& device);

/// A running stream. Destroying it stops the audio thread. [control]
class AudioDevice : Pinned {
 public:
  using Process = std::function<void(std::span<const float* const> inputs,
                                     std::span<float* const> outputs, int frames)>;
  struct Request {
    int inputs = 0;
    int outputs = 2;
    double sample_rate = 48000;
    int block_frames = 256;
  };

  /// The device may change the block size, and has no more channels than its info says.
  static Result<std::unique_ptr<AudioDevice>> open(const AudioDeviceInfo& info, Request request);

  /// Opens a clock with no device behind it. It keeps real time in exactly this format, with silent
  /// inputs.
  static std::unique_ptr<AudioDevice> open_clock(const Request& format);

  virtual ~AudioDevice() = default;

  /// The format that the device has granted.
  [[nodiscard]] const Request& format() const { return format_; }

  virtual Result<void> start(Process process) = 0;

  /// False once the device or its server has gone. Ask about ten times a second.
  [[nodiscard]] virtual bool is_alive() = 0;

  /// Blocks that the device reports as late or lost. [any]
  [[nodiscard]] int dropouts() const { return dropouts_; }

 protected:
  explicit AudioDevice(const Request& format) : format_(format) {}

  Request format_;
  std::atomic<int> dropouts_ = 0;
};

}  // namespace orchard
