#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "files/sound_writer.hpp"
#include "orchard/engine.hpp"

// Files that a render or a recording writes, which must never replace a file that it reads. All of
// these are [control].
namespace orchard {

/// The error for a `path` that is also an input. `role` is what the message calls the file, such as
/// "output" or "plot".
Error replaces_input_error(const std::string& path, std::string_view role);

/// Fails if `path` is, under any name, a file that `engine` has loaded or one of `other_inputs`.
Result<void> check_is_not_input(const std::string& path, std::string_view role,
                                const Engine& engine,
                                std::span<const std::string> other_inputs = {});

/// Creates a sound file at the engine's sample rate, unless `check_is_not_input` refuses the path.
Result<std::unique_ptr<SoundWriter>> create_output_file(
    const std::string& path, const Engine& engine, int channels, double expected_frames,
    SampleFormat samples = SampleFormat::automatic, std::span<const std::string> other_inputs = {});

}  // namespace orchard
