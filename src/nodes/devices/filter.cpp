#include "dsp/filters/filter.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Filter final : public Device {
 public:
  Filter(const DeviceSetup& setup, int channels)
      : rate_(setup.sample_rate),
        period_(setup.period_frames),
        channels_(channels),
        glide_(setup),
        filter_(channels) {}

  std::vector<Port> ports() const override {
    return {audio_in(channels_),
            audio_out(channels_),
            menu("mode", 0, {"low", "high", "band", "notch", "peak"}),
            control("cutoff", 1000, {10, 20000}, "Hz", Curve::exponential),
            control("q", 0.7071, {0.1, 40}, "", Curve::exponential),
            control("gain", 0, {-36, 36}, "dB")};
  }

  void update(std::span<const double> controls) noexcept override {
    filter_.set(static_cast<dsp::FilterMode>(controls[mode]), controls[cutoff] / rate_, controls[q],
                controls[gain], glide_.next());
  }

  void process(Slice& slice) noexcept override {
    filter_.process(slice.inputs, slice.outputs, slice.frames);
    if ((slice.start + slice.frames) % period_ == 0) filter_.settle();
  }

  bool is_idle() const noexcept override { return filter_.is_idle(); }

 private:
  enum Id { in, out, mode, cutoff, q, gain };

  double rate_;
  int period_;
  int channels_;
  GlideTime glide_;
  dsp::Filter filter_;
};

Result<std::unique_ptr<Device>> make_filter(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  return std::make_unique<Filter>(setup, *channels);
}

}  // namespace

DeviceType filter_device() {
  return {{"filter", "A resonant filter that is stable under any sweep."}, make_filter};
}

}  // namespace orchard::nodes
