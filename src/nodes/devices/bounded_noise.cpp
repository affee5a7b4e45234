#include "dsp/oscillators/bounded_noise.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

using dsp::NoiseBounds;

class BoundedNoise final : public Device {
 public:
  BoundedNoise(const DeviceSetup& setup, int seed)
      : sample_rate_(setup.sample_rate), glide_(setup), noise_(seed) {}

  std::vector<Port> ports() const override {
    const NoiseBounds usual;
    constexpr double fastest = 192000;
    return {audio_out(1),
            value_out(),
            skewed(4, control("beta", usual.beta, {0, NoiseBounds::max_beta})),
            control("limit", usual.limit, {0, NoiseBounds::max_limit}),
            control("rate", fastest, {0.01, fastest}, "Hz", Curve::exponential),
            control("centre", 0, modulation_range),
            control("scale", 1, modulation_range),
            labelled("At the limit", menu("mode", 1, {"clamp", "reflect"}))};
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    beta_.aim(controls[beta], frames);
    limit_.aim(controls[limit], frames);
    speed_.aim(std::min(controls[rate] / sample_rate_, 1.), frames);
    centre_.aim(controls[centre], frames);
    scale_.aim(controls[scale], frames);
    reflects_ = controls[mode] > 0;
  }

  void process(Slice& slice) noexcept override {
    for (float& sample : output(slice, 0)) {
      const double noise = noise_.next({beta_.next(), limit_.next(), reflects_, speed_.next()});
      sample = static_cast<float>(centre_.next() + scale_.next() * noise);
    }
    slice.controls[value] = slice.outputs[0][0];
  }

 private:
  enum Id { out, value, beta, limit, rate, centre, scale, mode };

  double sample_rate_;
  GlideTime glide_;
  dsp::BoundedNoise noise_;
  dsp::Glide beta_;
  dsp::Glide limit_;
  dsp::Glide speed_;
  dsp::Glide centre_;
  dsp::Glide scale_;
  bool reflects_ = true;
};

Result<std::unique_ptr<Device>> make_bounded_noise(DeviceSetup& setup) {
  auto seed = seed_option(setup);
  ORCHARD_TRY(seed);
  return std::make_unique<BoundedNoise>(setup, *seed);
}

}  // namespace

DeviceType bounded_noise_device() {
  return {{"bounded-noise", "A random wander that keeps within its bounds."}, make_bounded_noise};
}

}  // namespace orchard::nodes
