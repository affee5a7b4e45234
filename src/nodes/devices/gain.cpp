#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Gain final : public Device {
 public:
  Gain(const DeviceSetup& setup, int channels) : channels_(channels), glide_(setup) {}

  std::vector<Port> ports() const override {
    return {audio_in(channels_), audio_out(channels_), gain_control()};
  }

  void update(std::span<const double> controls) noexcept override {
    gain_.aim(controls[gain], glide_.next());
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < channels_; ++i) dsp::scale(input(slice, i), gain_, output(slice, i));
    gain_.skip(slice.frames);
  }

  bool is_idle() const noexcept override { return !gain_.is_moving(); }

 private:
  enum Id { in, out, gain };

  int channels_;
  GlideTime glide_;
  dsp::Glide gain_;
};

Result<std::unique_ptr<Device>> make_gain(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  return std::make_unique<Gain>(setup, *channels);
}

}  // namespace

DeviceType gain_device() { return {{"gain", "Makes a sound louder or softer."}, make_gain}; }

}  // namespace orchard::nodes
