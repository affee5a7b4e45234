#include "cli/output.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"

namespace orchard::cli {

Result<std::unique_ptr<SoundWriter>> create_output(const Options& options, const Engine& engine,
                                                   int channels, double expected_frames) {
  auto inputs = engine.files();
  inputs.insert(inputs.end(), {options.sound_input, options.events, options.midi_file});
  for (const auto& input : inputs) {
    std::error_code ignored;
    if (std::filesystem::equivalent(input, options.output, ignored)) {
      return fail("the output would replace one of the inputs", options.output, 0,
                  "give the output another name");
    }
  }
  return SoundWriter::create(
      options.output, {channels, engine.info().sample_rate, options.samples, expected_frames});
}

Result<void> commit_output(SoundWriter& writer, const Options& options, Terminal& terminal) {
  ORCHARD_TRY(writer.commit());
  if (writer.clipped_samples() > 0) {
    terminal.warn({fmt::format("{} samples clipped; the peak was {:+.1f} dBFS",
                               writer.clipped_samples(), 20 * std::log10(writer.peak())),
                   options.output, 0, "lower the level, or write float samples to a .wav"});
  }
  return {};
}

}  // namespace orchard::cli
