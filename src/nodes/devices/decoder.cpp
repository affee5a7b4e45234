#include "core/errors.hpp"
#include "nodes/devices/decoding.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Decoder final : public Device {
 public:
  Decoder(const DeviceSetup& setup, std::unique_ptr<dsp::AmbisonicDecoder> decoder)
      : glide_(setup), decoder_(std::move(decoder)) {}

  std::vector<Port> ports() const override {
    const dsp::DecoderControls usual;
    return {audio_in(dsp::channels_of_order(decoder_->order())),
            audio_out(decoder_->output_channels()),
            control("crossover", usual.crossover_hertz, {50, 4000}, "Hz", Curve::exponential),
            menu("balance", 0, {"energy", "RMS", "amplitude"}),
            menu("near-field", 1, {"off", "on"}),
            control("distance", usual.distance_metres, {0.5, 50}, "m", Curve::exponential)};
  }

  void update(std::span<const double> controls) noexcept override {
    decoder_->set({controls[crossover], static_cast<dsp::Balance>(controls[balance]),
                   controls[near_field] != 0, controls[distance]},
                  glide_.next());
  }

  void process(Slice& slice) noexcept override {
    decoder_->process(slice.inputs, slice.outputs, slice.frames);
  }

  bool is_idle() const noexcept override { return decoder_->is_idle(); }

 private:
  enum Id { in, out, crossover, balance, near_field, distance };

  GlideTime glide_;
  std::unique_ptr<dsp::AmbisonicDecoder> decoder_;
};

Result<std::unique_ptr<Device>> make_decoder(DeviceSetup& setup) {
  auto decoder = decoder_from(setup);
  ORCHARD_TRY(decoder);
  return std::make_unique<Decoder>(setup, std::move(*decoder));
}

}  // namespace

DeviceType decoder_device() {
  return {{"decoder", "Turns Ambisonics into sound for speakers or headphones."}, make_decoder};
}

}  // namespace orchard::nodes
