#include "dsp/oscillators/noise.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Noise final : public Device {
 public:
  Noise(const DeviceSetup& setup, int channels, std::uint64_t seed) : glide_(setup) {
    channels_.reserve(channels);
    for (int i = 0; i < channels; ++i) channels_.emplace_back(seed * 256 + i);
  }

  std::vector<Port> ports() const override {
    return {audio_out(static_cast<int>(channels_.size())), menu("colour", 0, {"white", "pink"}),
            gain_control("gain", 0.25)};
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    white_.aim(controls[gain] * (1 - controls[colour]), frames);
    pink_.aim(controls[gain] * controls[colour], frames);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < std::ssize(channels_); ++i) {
      channels_[i].process(white_, pink_, output(slice, i));
    }
    white_.skip(slice.frames);
    pink_.skip(slice.frames);
  }

 private:
  enum Id { out, colour, gain };

  GlideTime glide_;
  std::vector<dsp::Noise> channels_;
  dsp::Glide white_;
  dsp::Glide pink_;
};

Result<std::unique_ptr<Device>> make_noise(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  auto seed = seed_option(setup);
  ORCHARD_TRY(seed);
  return std::make_unique<Noise>(setup, *channels, *seed);
}

}  // namespace

DeviceType noise_device() { return {{"noise", "A source of noise."}, make_noise}; }

}  // namespace orchard::nodes
