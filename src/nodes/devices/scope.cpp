#include "core/errors.hpp"
#include "dsp/history.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Scope final : public Device {
 public:
  Scope(int channels, int frames) : channels_(channels), history_(channels, frames) {}

  std::vector<Port> ports() const override { return {audio_in(channels_)}; }
  void process(Slice& slice) noexcept override { history_.write(slice.inputs, slice.frames); }
  bool is_idle() const noexcept override { return history_.is_silent(); }
  std::vector<std::vector<float>> scope() const override { return history_.read(); }

 private:
  int channels_;
  dsp::History history_;
};

Result<std::unique_ptr<Device>> make_scope(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  auto frames = setup.integer("frames", 2048, 16, 65536);
  ORCHARD_TRY(frames);
  return std::make_unique<Scope>(*channels, *frames);
}

}  // namespace

DeviceType scope_device() {
  return {{"scope", "Shows a sound's waveform and spectrum."}, make_scope};
}

}  // namespace orchard::nodes
