#include <algorithm>

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class RoutingMatrix final : public Device {
 public:
  RoutingMatrix(const DeviceSetup& setup, int inputs, int outputs, int channels)
      : rate_(setup.sample_rate),
        inputs_(inputs),
        outputs_(outputs),
        channels_(channels),
        gains_(static_cast<std::size_t>(inputs) * outputs) {}

  std::vector<Port> ports() const override {
    std::vector<Port> ports;
    ports.reserve(inputs_ + outputs_ + 1 + gains_.size());
    for (int i = 0; i < inputs_; ++i) {
      ports.push_back(audio_in(channels_, "in" + std::to_string(i)));
    }
    for (int i = 0; i < outputs_; ++i) {
      ports.push_back(audio_out(channels_, "out" + std::to_string(i)));
    }
    ports.push_back(skewed(0.25, control("fade", 0.05, {0, 60}, "s")));
    for (int i = 0; i < std::ssize(gains_); ++i) {
      const std::string from = std::to_string(i / outputs_);
      const std::string to = std::to_string(i % outputs_);
      ports.push_back(control(from + "-" + to, 0, {0, 2}));
      ports.back().label = "In " + from + " to out " + to;
    }
    return ports;
  }

  void update(std::span<const double> controls) noexcept override {
    const auto routings = controls.last(gains_.size());
    const double fade = std::exchange(has_started_, true) ? controls[inputs_ + outputs_] : 0;
    const int frames = dsp::to_frames(fade, rate_);
    for (std::size_t i = 0; i < gains_.size(); ++i) gains_[i].aim(routings[i], frames);
  }

  void process(Slice& slice) noexcept override {
    for (float* channel : slice.outputs) std::fill_n(channel, slice.frames, 0.F);
    for (int i = 0; i < std::ssize(gains_); ++i) {
      if (gains_[i].is_zero()) continue;
      for (int channel = 0; channel < channels_; ++channel) {
        dsp::add_scaled(input(slice, i / outputs_ * channels_ + channel), gains_[i],
                        output(slice, i % outputs_ * channels_ + channel));
      }
      gains_[i].skip(slice.frames);
    }
  }

  bool is_idle() const noexcept override {
    return std::none_of(gains_.begin(), gains_.end(),
                        [](const dsp::Glide& gain) { return gain.is_moving(); });
  }

 private:
  double rate_;
  int inputs_;
  int outputs_;
  int channels_;
  std::vector<dsp::Glide> gains_;  ///< by input, then by output
  bool has_started_ = false;
};

Result<std::unique_ptr<Device>> make_matrix(DeviceSetup& setup) {
  auto inputs = setup.integer("inputs", 4, 1, 32);
  ORCHARD_TRY(inputs);
  auto outputs = setup.integer("outputs", 4, 1, 32);
  ORCHARD_TRY(outputs);
  auto channels = setup.integer("channels", 1, 1, 64);
  ORCHARD_TRY(channels);
  return std::make_unique<RoutingMatrix>(setup, *inputs, *outputs, *channels);
}

}  // namespace

DeviceType matrix_device() { return {{"matrix", "Routes any input to any output."}, make_matrix}; }

}  // namespace orchard::nodes
