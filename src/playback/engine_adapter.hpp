#pragma once

#include <optional>
#include <span>

#include "core/pinned.hpp"
#include "orchard/error.hpp"
#include "orchard/event.hpp"

namespace orchard {

/// What `Player` and `Renderer` need from an engine. Programs hold an `Engine` and Python holds a
/// handle of the C API, so there is an implementation for each, in engine/ and in c_api/.
class EngineAdapter : Pinned {
 public:
  struct Format {
    double sample_rate = 0;
    int period_frames = 0;
    int latency_frames = 0;
    int output_channels = 0;
  };

  struct Status {
    /// As `Engine::is_playing`.
    bool is_playing = false;
    /// The engine's frame at which a node last reported that it had finished, if any has.
    std::optional<Frame> finished_frame;
    /// As `Info::seconds`: infinity if the sound has no end, and nothing if that is not known.
    std::optional<double> seconds_left;
  };

  virtual ~EngineAdapter() = default;

  /// The format of what is loaded now. [control]
  [[nodiscard]] virtual Result<Format> format() const = 0;

  /// Finding `seconds_left` takes long in a large patch, so it may be left out unless it is asked
  /// for. No other thread may be in `process`. [control]
  [[nodiscard]] virtual Result<Status> status(bool with_seconds_left) const = 0;

  /// As `Engine::process`. [audio]
  virtual void process(std::span<const float* const> inputs, std::span<float* const> outputs,
                       int frames) noexcept = 0;

  /// `Player` calls this after its last block, so that an adapter can end the notes that it has
  /// started on other devices. `scratch` has room for one more block, which is not heard. [audio]
  virtual void end_external_notes(std::span<float* const> /*scratch*/, int /*frames*/) noexcept {}
};

}  // namespace orchard
