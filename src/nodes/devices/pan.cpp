#include <cmath>
#include <numbers>

#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Pan final : public Device {
 public:
  explicit Pan(const DeviceSetup& setup) : glide_(setup) {}

  std::vector<Port> ports() const override {
    return {audio_in(2), audio_out(2), control("pan", 0, {-1, 1})};
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    left_.aim(std::sin((1 - controls[pan]) * std::numbers::pi / 4), frames);
    right_.aim(std::sin((1 + controls[pan]) * std::numbers::pi / 4), frames);
  }

  void process(Slice& slice) noexcept override {
    dsp::scale(input(slice, 0), left_, output(slice, 0));
    dsp::scale(input(slice, 1), right_, output(slice, 1));
    left_.skip(slice.frames);
    right_.skip(slice.frames);
  }

  bool is_idle() const noexcept override { return !left_.is_moving() && !right_.is_moving(); }

 private:
  enum Id { in, out, pan };

  GlideTime glide_;
  dsp::Glide left_;
  dsp::Glide right_;
};

Result<std::unique_ptr<Device>> make_pan(DeviceSetup& setup) {
  return std::make_unique<Pan>(setup);
}

}  // namespace

DeviceType pan_device() { return {{"pan", "Places a sound between left and right."}, make_pan}; }

}  // namespace orchard::nodes
