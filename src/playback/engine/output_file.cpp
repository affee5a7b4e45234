#include "playback/engine/output_file.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "core/errors.hpp"

namespace orchard {

Error replaces_input_error(const std::string& path, std::string_view role) {
  return {fmt::format("the {} would replace one of the inputs", role), path, 0,
          fmt::format("give the {} another name", role)};
}

Result<void> check_is_not_input(const std::string& path, std::string_view role,
                                const Engine& engine, std::span<const std::string> other_inputs) {
  auto inputs = engine.files();
  inputs.insert(inputs.end(), other_inputs.begin(), other_inputs.end());
  for (const auto& input : inputs) {
    std::error_code ignored;
    if (std::filesystem::equivalent(input, path, ignored))
      return fail(replaces_input_error(path, role));
  }
  return {};
}

Result<std::unique_ptr<SoundWriter>> create_output_file(const std::string& path,
                                                        const Engine& engine, int channels,
                                                        double expected_frames,
                                                        SampleFormat samples,
                                                        std::span<const std::string> other_inputs) {
  ORCHARD_TRY(check_is_not_input(path, "output", engine, other_inputs));
  return SoundWriter::create(path, {channels, engine.info().sample_rate, samples, expected_frames});
}

}  // namespace orchard
