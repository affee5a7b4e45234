#include "core/errors.hpp"
#include "nodes/decoding.hpp"
#include "nodes/factories.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Decoder final : public Device {
 public:
  Decoder(const DeviceSetup& setup, std::unique_ptr<dsp::AmbisonicDecoder> decoder)
      : glide_(setup), decoder_(std::move(decoder)) {}

  std::vector<Port> ports() const override {
    return with_decoder_controls({audio_in(dsp::channels_of_order(decoder_->order())),
                                  audio_out(decoder_->output_channels())});
  }

  void update(std::span<const double> controls) noexcept override {
    decoder_->set(decoder_controls(controls), glide_.next());
  }

  void process(Slice& slice) noexcept override {
    decoder_->process(slice.inputs, slice.outputs, slice.frames);
  }

  bool is_idle() const noexcept override { return decoder_->is_idle(); }

 private:
  GlideTime glide_;
  std::unique_ptr<dsp::AmbisonicDecoder> decoder_;
};

}  // namespace

Made make_decoder(DeviceSetup& setup) {
  auto decoder = decoder_from(setup);
  ORCHARD_TRY(decoder);
  return std::make_unique<Decoder>(setup, std::move(*decoder));
}

}  // namespace orchard::nodes
