#include "cli/output.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cli/plot/figure.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "playback/engine/output_file.hpp"

namespace orchard::cli {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> files_named_by_flags(const Options& options) {
  return {options.sound_input, options.events, options.midi_file};
}

}  // namespace

Result<void> check_is_not_input(const Options& options, const Engine& engine,
                                const std::string& path, std::string_view role) {
  return orchard::check_is_not_input(path, role, engine, files_named_by_flags(options));
}

Result<std::unique_ptr<SoundWriter>> create_output(const Options& options, const Engine& engine,
                                                   int channels, double expected_frames) {
  return create_output_file(options.output, engine, channels, expected_frames, options.samples,
                            files_named_by_flags(options));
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

Result<void> check_plot_name(const fs::path& path) {
  if (has_extension(path, ".png")) return {};
  return fail("a plot is a PNG picture", path.string(), 0, "end its name with .png");
}

Result<std::unique_ptr<Analysis>> create_plot(const Options& options, const Engine& engine) {
  ORCHARD_TRY(check_plot_name(options.plot));
  ORCHARD_TRY(check_is_not_input(options, engine, options.plot, "plot"));
  std::error_code ignored;
  if (fs::weakly_canonical(fs::absolute(options.plot), ignored) ==
      fs::weakly_canonical(fs::absolute(options.output), ignored)) {
    return fail("the plot would replace the sound", options.plot, 0, "give the plot another name");
  }
  ORCHARD_TRY(AtomicFile::create(options.plot));
  const Info info = engine.info();
  return std::make_unique<Analysis>(info.output_channels, info.sample_rate);
}

Result<void> commit_plot(Analysis& analysis, const Options& options) {
  analysis.finish();
  auto png = draw_figure(analysis).to_png();
  ORCHARD_TRY(png);
  return write_file(options.plot, *png);
}

}  // namespace orchard::cli
