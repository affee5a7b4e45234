#include "dsp/delays/delay.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Delay final : public Device {
 public:
  Delay(const DeviceSetup& setup, double max_seconds)
      : rate_(setup.sample_rate),
        max_seconds_(max_seconds),
        glide_(setup),
        delay_(dsp::to_frames(max_seconds, rate_)) {}

  std::vector<Port> ports() const override {
    return {audio_in(2),
            audio_out(2),
            control("time", 0.25, {0.001, max_seconds_}, "s", Curve::exponential),
            control("feedback", 0.4, {0, 0.99}),
            control("cross", 0, {0, 1}),
            control("mix", 0.3, {0, 1})};
  }

  void update(std::span<const double> controls) noexcept override {
    delay_.set(
        {dsp::to_frames(controls[time], rate_), controls[feedback], controls[cross], controls[mix]},
        glide_.next());
  }

  void process(Slice& slice) noexcept override {
    delay_.process(slice.inputs, slice.outputs, slice.frames);
  }

  bool is_idle() const noexcept override { return delay_.is_idle(); }

 private:
  enum Id { in, out, time, feedback, cross, mix };

  double rate_;
  double max_seconds_;
  GlideTime glide_;
  dsp::Delay delay_;
};

Result<std::unique_ptr<Device>> make_delay(DeviceSetup& setup) {
  auto max_seconds = setup.integer("max-seconds", 4, 1, 60);
  ORCHARD_TRY(max_seconds);
  return std::make_unique<Delay>(setup, *max_seconds);
}

}  // namespace

DeviceType delay_device() { return {{"delay", "An echo with feedback."}, make_delay}; }

}  // namespace orchard::nodes
