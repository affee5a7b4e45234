#include "playback/engine/cpp_engine_adapter.hpp"

namespace orchard {

Result<EngineAdapter::Format> CppEngineAdapter::format() const {
  const Info info = engine_.info();
  return Format{info.sample_rate, info.period_frames, info.latency_frames, info.output_channels};
}

Result<EngineAdapter::Status> CppEngineAdapter::status(bool with_seconds_left) const {
  return Status{engine_.is_playing(), finished_frame_,
                with_seconds_left ? engine_.info().seconds : std::nullopt};
}

void CppEngineAdapter::process(std::span<const float* const> inputs,
                               std::span<float* const> outputs, int frames) noexcept {
  process_with_events(inputs, outputs, frames, {});
}

void CppEngineAdapter::process_with_events(std::span<const float* const> inputs,
                                           std::span<float* const> outputs, int frames,
                                           std::span<const Event> events) noexcept {
  engine_.process(inputs, outputs, frames, events);
  for (const Event& event : engine_.sent()) {
    // A node reports its end with a trigger, and a pool reports a voice's end with a string.
    if (event.type == PortType::trigger || event.type == PortType::text)
      finished_frame_ = event.frame;
  }
}

}  // namespace orchard
