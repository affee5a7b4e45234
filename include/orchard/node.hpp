#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/event.hpp"
#include "orchard/port.hpp"

// A node written in C++: derive from Device, and give its factory to Engine::add_device.
namespace orchard {

/// What a factory is given. An option is any other key of the node in its patch; the node is made
/// anew when one that its factory asked for changes. [control]
class DeviceSetup {
 public:
  double sample_rate = 48000;
  int period_frames = 32;

  /// A whole number from `min` to `max`, or `fallback` if the option is absent.
  virtual Result<int> integer(std::string_view name, int fallback, int min, int max) = 0;

  /// One of `choices`, by its place among them, or the first if the option is absent.
  virtual Result<int> choice(std::string_view name, const std::vector<std::string>& choices) = 0;

  /// A list of lists of numbers, or an empty one if the option is absent.
  virtual Result<std::vector<std::vector<double>>> rows(std::string_view name) = 0;

  /// The node's "file", found from the patch's folder. Saving it anew reloads the node.
  virtual Result<std::filesystem::path> file() = 0;

 protected:
  ~DeviceSetup() = default;
};

/// A run of frames inside one control period, with no event after its first frame.
class Slice {
 public:
  Frame start = 0;
  int frames = 0;
  std::span<const float* const> inputs;  ///< the channels of every audio input, in port order
  std::span<float* const> outputs;       ///< likewise; write every frame; none is also an input

  /// By port id. Read the inputs. Set each output to its value at the slice's first frame.
  std::span<double> controls;

  /// Sends an event from an output, at a frame of this slice. [audio]
  virtual void send(const Event& event) noexcept = 0;

 protected:
  ~Slice() = default;
};

/// A port's id is its place in `ports`. So that nothing depends on the host's block size, the
/// output must not depend on how a period is cut into slices.
class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device(Device&&) = delete;
  Device& operator=(const Device&) = delete;
  Device& operator=(Device&&) = delete;
  virtual ~Device() = default;

  /// Asked once. [control]
  [[nodiscard]] virtual std::vector<Port> ports() const = 0;

  /// How far the outputs lag the inputs. Asked once. [control]
  [[nodiscard]] virtual int latency_frames() const { return 0; }

  /// Called before anything else on the audio thread, and then at the start of each period in
  /// which a control has changed. Values are in range, and go by port id. [audio]
  virtual void update(std::span<const double> /*controls*/) noexcept {}

  /// A trigger, a string or one MIDI message, just before the slice that starts at its frame.
  /// [audio]
  virtual void handle(const Event& /*event*/) noexcept {}

  /// [audio]
  virtual void process(Slice& slice) noexcept = 0;

  /// True if silence in would give exact silence out and change nothing, so that `process` can be
  /// skipped until sound, an event or a new value arrives. [audio]
  [[nodiscard]] virtual bool is_idle() const noexcept { return false; }

  /// For a device that plays something through and then sends a trigger: the seconds that it would
  /// take, infinity while it loops, and 0 once it has finished. A render waits for it. [any]
  [[nodiscard]] virtual std::optional<double> seconds_left() const noexcept { return {}; }

  /// The latest samples of each channel, oldest first, for a device that keeps some. [control]
  [[nodiscard]] virtual std::vector<std::vector<float>> scope() const { return {}; }
};

/// [control]
using DeviceFactory = std::function<Result<std::unique_ptr<Device>>(DeviceSetup&)>;

}  // namespace orchard
