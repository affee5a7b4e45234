#pragma once

#include "orchard/engine.hpp"
#include "playback/engine_adapter.hpp"

namespace orchard {

/// Drives an `Engine`, which must outlive the adapter.
class CppEngineAdapter : public EngineAdapter {
 public:
  explicit CppEngineAdapter(Engine& engine) : engine_(engine) {}

  [[nodiscard]] Result<Format> format() const override;
  [[nodiscard]] Result<Status> status(bool with_seconds_left) const override;

  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept override;

 protected:
  [[nodiscard]] Engine& engine() const noexcept { return engine_; }

  /// As `Engine::process`. [audio]
  void process_with_events(std::span<const float* const> inputs, std::span<float* const> outputs,
                           int frames, std::span<const Event> events) noexcept;

 private:
  Engine& engine_;
  std::optional<Frame> finished_frame_;
};

}  // namespace orchard
