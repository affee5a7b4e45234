#include <algorithm>

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Mixer final : public Device {
 public:
  Mixer(const DeviceSetup& setup, int channels, int inputs)
      : channels_(channels), glide_(setup), gains_(inputs) {}

  std::vector<Port> ports() const override {
    std::vector<Port> ports{audio_out(channels_), gain_control()};
    for (std::size_t i = 0; i < gains_.size(); ++i) {
      ports.push_back(audio_in(channels_, "in" + std::to_string(i)));
      ports.push_back(gain_control("gain" + std::to_string(i)));
    }
    return ports;
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    for (std::size_t i = 0; i < gains_.size(); ++i) {
      gains_[i].aim(controls[gain] * controls[gain0 + 2 * i], frames);
    }
  }

  void process(Slice& slice) noexcept override {
    for (float* channel : slice.outputs) std::fill_n(channel, slice.frames, 0.F);
    int source = 0;
    for (dsp::Glide& share : gains_) {
      for (int i = 0; i < channels_; ++i) {
        dsp::add_scaled(input(slice, source++), share, output(slice, i));
      }
      share.skip(slice.frames);
    }
  }

  bool is_idle() const noexcept override {
    return std::none_of(gains_.begin(), gains_.end(),
                        [](const dsp::Glide& share) { return share.is_moving(); });
  }

 private:
  enum Id { out, gain, in0, gain0 };

  int channels_;
  GlideTime glide_;
  std::vector<dsp::Glide> gains_;
};

Result<std::unique_ptr<Device>> make_mixer(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  auto inputs = setup.integer("inputs", 4, 1, 64);
  ORCHARD_TRY(inputs);
  return std::make_unique<Mixer>(setup, *channels, *inputs);
}

}  // namespace

DeviceType mixer_device() { return {{"mixer", "Adds sounds, each at its own level."}, make_mixer}; }

}  // namespace orchard::nodes
