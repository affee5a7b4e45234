#include "playback/c_api/c_engine_adapter.hpp"

#include <cmath>

#include "core/errors.hpp"

namespace orchard {
namespace {

/// The calls that are made here can only fail outright or find their handle stale.
Result<void> to_result(orchard_status status) {
  if (status == ORCHARD_OK) return {};
  return fail(status == ORCHARD_FAILED ? orchard_last_error() : "the engine has gone");
}

}  // namespace

Result<EngineAdapter::Format> CEngineAdapter::format() const {
  auto info = ORCHARD_INIT(orchard_info);
  ORCHARD_TRY(to_result(orchard_get_info(engine_, &info)));
  return Format{info.sample_rate, info.period_frames, info.latency_frames, info.output_channels};
}

Result<EngineAdapter::Status> CEngineAdapter::status(bool /*with_seconds_left*/) const {
  auto progress = ORCHARD_INIT(orchard_progress);
  ORCHARD_TRY(to_result(orchard_get_progress(engine_, &progress)));
  Status found{progress.is_playing != 0, {}, {}};
  if (progress.finished_frame != 0) found.finished_frame = progress.finished_frame;
  if (!std::isnan(progress.seconds_left)) found.seconds_left = progress.seconds_left;
  return found;
}

void CEngineAdapter::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                             int frames) noexcept {
  orchard_process(engine_, inputs.data(), static_cast<int>(inputs.size()), outputs.data(),
                  static_cast<int>(outputs.size()), frames);
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the engine behind the handle
Result<void> CEngineAdapter::pump() { return to_result(orchard_pump(engine_)); }

}  // namespace orchard
