#include "dsp/oscillators/lfo.hpp"

#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Lfo final : public Device {
 public:
  explicit Lfo(const DeviceSetup& setup) : sample_rate_(setup.sample_rate), glide_(setup) {}

  std::vector<Port> ports() const override {
    return {audio_out(1),
            value_out(),
            control("rate", 1, {0.001, 200}, "Hz", Curve::exponential),
            menu("shape", 0, {"sine", "saw", "square", "triangle", "random"}),
            control("centre", 0, modulation_range),
            control("depth", 1, modulation_range)};
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    lfo_.set(static_cast<dsp::LfoShape>(controls[shape]), controls[rate] / sample_rate_, frames);
    centre_.aim(controls[centre], frames);
    depth_.aim(controls[depth], frames);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      const double sample = centre_.next() + depth_.next() * lfo_.next();
      if (i == 0) slice.controls[value] = sample;
      slice.outputs[0][i] = static_cast<float>(sample);
    }
  }

 private:
  enum Id { out, value, rate, shape, centre, depth };

  double sample_rate_;
  GlideTime glide_;
  dsp::Lfo lfo_;
  dsp::Glide centre_;
  dsp::Glide depth_;
};

Result<std::unique_ptr<Device>> make_lfo(DeviceSetup& setup) {
  return std::make_unique<Lfo>(setup);
}

}  // namespace

DeviceType lfo_device() { return {{"lfo", "A slow wave to move a control."}, make_lfo}; }

}  // namespace orchard::nodes
