#pragma once

#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "dsp/envelope.hpp"
#include "dsp/glide.hpp"
#include "nodes/description.hpp"

// What the built-in devices have in common.
namespace orchard::nodes {

inline Port audio_in(int channels, std::string name = "in") {
  return {std::move(name), PortType::audio, Direction::input, channels};
}

inline Port audio_out(int channels, std::string name = "out") {
  return {std::move(name), PortType::audio, Direction::output, channels};
}

inline Port event_in(const char* name, PortType type) { return {name, type}; }

inline Port control(std::string name, double fallback, Range range, const char* unit = "",
                    Curve curve = Curve::linear) {
  return {std::move(name), PortType::control, Direction::input, 0, fallback, range, unit, curve};
}

inline Port menu(std::string name, double fallback, std::vector<std::string> choices,
                 double first = 0) {
  const Range range{first, first + static_cast<double>(choices.size()) - 1};
  Port port = control(std::move(name), fallback, range, "", Curve::integer);
  port.choices = std::move(choices);
  return port;
}

inline Port labelled(std::string label, Port port) {
  port.label = std::move(label);
  return port;
}

inline Port skewed(double skew, Port port) {
  port.skew = skew;
  return port;
}

inline Port gain_control(std::string name = "gain", double fallback = 1) {
  return control(std::move(name), fallback, {0, 16});
}

/// The range of a control whose unit is that of whatever the device modulates.
inline constexpr Range modulation_range{-20000, 20000};

inline Port value_out() {
  const Range range{2 * modulation_range.min, 2 * modulation_range.max};
  return {"value", PortType::control, Direction::output, 0, 0, range};
}

/// The option `channels`. [control]
inline Result<int> channel_option(DeviceSetup& setup) {
  return setup.integer("channels", 2, 1, 64);
}

/// The option `seed`. [control]
inline Result<int> seed_option(DeviceSetup& setup) {
  return setup.integer("seed", 0, 0, std::numeric_limits<int>::max());
}

/// Appends attack, hold, decay, sustain and release. [control]
inline std::vector<Port> with_envelope(std::vector<Port> ports) {
  const Range times{0.001, 30};
  ports.insert(ports.end(), {control("attack", 0.005, times, "s", Curve::exponential),
                             control("hold", 0, {0, times.max}, "s"),
                             control("decay", 0.1, times, "s", Curve::exponential),
                             control("sustain", 0.7, {0, 1}),
                             control("release", 0.2, times, "s", Curve::exponential)});
  return ports;
}

/// Reads the last five controls, which `with_envelope` made. [audio]
inline dsp::EnvelopeShape envelope_shape(std::span<const double> controls, double rate) noexcept {
  const auto last = controls.last<5>();
  const auto frames = [&](double seconds) { return std::max(dsp::to_frames(seconds, rate), 1); };
  return {frames(last[0]), dsp::to_frames(last[1], rate), frames(last[2]), last[3],
          frames(last[4]), frames(dsp::glide_seconds)};
}

/// Gives the time over which a device glides to new control values. The first update takes no time,
/// so that a new device starts at its values.
class GlideTime {
 public:
  explicit GlideTime(const DeviceSetup& setup)
      : usual_(dsp::to_frames(dsp::glide_seconds, setup.sample_rate)) {}

  /// Returns the glide time in frames. Call it once in each update. [audio]
  int next() noexcept { return std::exchange(next_, usual_); }

 private:
  int usual_;
  int next_ = 0;
};

/// [audio]
inline std::span<const float> input(const Slice& slice, int channel) noexcept {
  return {slice.inputs[channel], static_cast<std::size_t>(slice.frames)};
}

/// [audio]
inline std::span<float> output(const Slice& slice, int channel) noexcept {
  return {slice.outputs[channel], static_cast<std::size_t>(slice.frames)};
}

}  // namespace orchard::nodes
