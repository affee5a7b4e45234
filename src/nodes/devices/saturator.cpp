#include "dsp/filters/saturator.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Saturator final : public Device {
 public:
  Saturator(const DeviceSetup& setup, int channels) : glide_(setup), channels_(channels) {}

  std::vector<Port> ports() const override {
    const int channels = static_cast<int>(channels_.size());
    return {audio_in(channels), audio_out(channels), control("drive", 12, {0, 36}, "dB"),
            control("mix", 1, {0, 1}), gain_control()};
  }

  int latency_frames() const override { return dsp::Saturator::latency_frames; }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    drive_.aim(std::pow(10, controls[drive] / 20), frames);
    wet_.aim(controls[gain] * controls[mix], frames);
    dry_.aim(controls[gain] * (1 - controls[mix]), frames);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < std::ssize(channels_); ++i) {
      channels_[i].process(input(slice, i), drive_, wet_, dry_, output(slice, i));
    }
    for (dsp::Glide* glide : {&drive_, &wet_, &dry_}) glide->skip(slice.frames);
  }

  bool is_idle() const noexcept override {
    return !drive_.is_moving() && !wet_.is_moving() && !dry_.is_moving() &&
           std::all_of(channels_.begin(), channels_.end(),
                       [](const dsp::Saturator& channel) { return channel.is_idle(); });
  }

 private:
  enum Id { in, out, drive, mix, gain };

  GlideTime glide_;
  std::vector<dsp::Saturator> channels_;
  dsp::Glide drive_;
  dsp::Glide wet_;
  dsp::Glide dry_;
};

Result<std::unique_ptr<Device>> make_saturator(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  return std::make_unique<Saturator>(setup, *channels);
}

}  // namespace

DeviceType saturator_device() { return {{"saturator", "Soft distortion."}, make_saturator}; }

}  // namespace orchard::nodes
