#include "csound/document/performance.hpp"

#include <algorithm>

namespace orchard::csound {

Performance::Performance(std::unique_ptr<Instance> started, const Layout& layout,
                         std::uint64_t revision)
    : instance_(std::move(started)),
      layout_(layout),
      revision_(revision),
      to_float_(1 / layout.format.full_scale),
      channels_(layout.ports.size()) {
  for (std::size_t port = fixed_ports; port < channels_.size(); ++port) {
    channels_[port] = instance_->channel(layout.channel_names[port], layout.ports[port].type);
  }
}

void Performance::write_audio(std::span<const float* const> inputs, int offset, int phase,
                              int frames) const noexcept {
  const Format& format = layout_.format;
  std::size_t next = format.inputs;
  convert_.interleave(inputs.first(next), offset, frames, format.full_scale,
                      instance_->input() + phase * next);
  for (const PortId port : layout_.audio_inputs) {
    convert_.interleave(inputs.subspan(next++, 1), offset, frames, format.full_scale,
                        channels_[port] + phase);
  }
}

bool Performance::read_audio(std::span<float* const> outputs, int offset, int phase,
                             int frames) const noexcept {
  std::size_t next = layout_.format.outputs;
  bool is_finite = convert_.deinterleave(instance_->output() + phase * next, to_float_,
                                         outputs.first(next), offset, frames);
  for (const PortId port : layout_.audio_outputs) {
    is_finite &= convert_.deinterleave(channels_[port] + phase, to_float_,
                                       outputs.subspan(next++, 1), offset, frames);
  }
  return is_finite;
}

void Performance::mute() const noexcept {
  const Format& format = layout_.format;
  std::fill_n(instance_->output(), format.outputs * format.period_frames, 0.0);
  for (const PortId port : layout_.audio_outputs)
    std::fill_n(channels_[port], format.period_frames, 0.0);
}

}  // namespace orchard::csound
