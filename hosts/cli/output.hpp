#pragma once

#include <memory>

#include "cli/options.hpp"
#include "cli/terminal.hpp"
#include "orchard/engine.hpp"

// The sound file of `render -o` and `play --record`.
namespace orchard::cli {

/// Refuses to write over any file that the run reads.
Result<std::unique_ptr<SoundWriter>> create_output(const Options& options, const Engine& engine,
                                                   int channels, double expected_frames);

/// Warns if samples were clipped.
Result<void> commit_output(SoundWriter& writer, const Options& options, Terminal& terminal);

}  // namespace orchard::cli
