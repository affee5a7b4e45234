#include "core/errors.hpp"
#include "nodes/devices/decoding.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Encoder final : public Device {
 public:
  Encoder(const DeviceSetup& setup, int order, dsp::AmbisonicFormat format)
      : channels_(dsp::channels_of_order(order)), format_(format), glide_(setup) {}

  std::vector<Port> ports() const override {
    return {audio_in(1), audio_out(channels_), control("azimuth", 0, {-360, 360}, "deg"),
            control("elevation", 0, {-90, 90}, "deg")};
  }

  void update(std::span<const double> controls) noexcept override {
    // The gains glide, not the angles, so that an azimuth that wraps round makes no sweep.
    const auto gains =
        dsp::harmonics(dsp::bearing(controls[azimuth], controls[elevation]), format_);
    const int frames = glide_.next();
    for (int i = 0; i < channels_; ++i) gains_[i].move(gains[i], frames);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < channels_; ++i) {
      // Adding to zero keeps a negative gain from turning silence into -0.
      std::ranges::fill(output(slice, i), 0);
      dsp::add_scaled(input(slice, 0), gains_[i], output(slice, i));
      gains_[i].skip(slice.frames);
    }
  }

  bool is_idle() const noexcept override { return !gains_[0].is_moving(); }

 private:
  enum Id { in, out, azimuth, elevation };

  int channels_;
  dsp::AmbisonicFormat format_;
  GlideTime glide_;
  std::array<dsp::Glide, dsp::max_harmonics> gains_;
};

Result<std::unique_ptr<Device>> make_encoder(DeviceSetup& setup) {
  auto order = order_option(setup);
  ORCHARD_TRY(order);
  auto format = format_option(setup);
  ORCHARD_TRY(format);
  return std::make_unique<Encoder>(setup, *order, *format);
}

}  // namespace

DeviceType encoder_device() {
  return {{"encoder", "Places a sound in an Ambisonic field."}, make_encoder};
}

}  // namespace orchard::nodes
