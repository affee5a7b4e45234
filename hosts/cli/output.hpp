#pragma once

#include <memory>

#include "cli/options.hpp"
#include "cli/plot/analysis.hpp"
#include "orchard/engine.hpp"
#include "platform/program/terminal.hpp"

// The sound file of `render -o` and `play --record`, and the picture of `render --plot`.
namespace orchard::cli {

/// Fails if `path` is, by whatever name, a file that the engine has loaded or a flag has named.
/// `role` is what the message calls it.
Result<void> check_is_not_input(const Options& options, const Engine& engine,
                                const std::string& path, std::string_view role);

/// Creates the sound file, unless it would replace a file that the run reads.
Result<std::unique_ptr<SoundWriter>> create_output(const Options& options, const Engine& engine,
                                                   int channels, double expected_frames);

/// Completes the sound file, and warns if samples were clipped.
Result<void> commit_output(SoundWriter& writer, const Options& options, Terminal& terminal);

Result<void> check_plot_name(const std::filesystem::path& path);

/// Refuses a picture that could not be written, or would replace an input, before the work begins.
Result<std::unique_ptr<Analysis>> create_plot(const Options& options, const Engine& engine);

/// Draws the picture and writes it.
Result<void> commit_plot(Analysis& analysis, const Options& options);

}  // namespace orchard::cli
