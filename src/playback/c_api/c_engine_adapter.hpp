#pragma once

#include "orchard/orchard.h"
#include "playback/engine_adapter.hpp"

namespace orchard {

/// Drives an engine through orchard.h alone. Whoever links this provides the C functions, so a
/// module that is loaded beside liborchard holds no second copy of the engine.
class CEngineAdapter final : public EngineAdapter {
 public:
  /// The handle stays the caller's. Once it is stale, blocks are silent and the rest fails.
  explicit CEngineAdapter(orchard_engine engine) : engine_(engine) {}

  [[nodiscard]] Result<Format> format() const override;

  /// The C API always finds `seconds_left`, so set `Renderer::Setup::polls_sparsely`.
  [[nodiscard]] Result<Status> status(bool with_seconds_left) const override;

  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept override;

  /// As `orchard_pump`. The messages wait for `orchard_poll`. [control]
  Result<void> pump();

 private:
  orchard_engine engine_;
};

}  // namespace orchard
