#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "core/errors.hpp"
#include "files/sound_reader.hpp"
#include "platform/program/signals.hpp"
#include "playback/engine/cpp_engine_adapter.hpp"
#include "playback/engine/output_file.hpp"
#include "playback/engine/timeline.hpp"
#include "playback/renderer.hpp"

namespace orchard::cli {
namespace {

// The default tail after a MIDI file, for an instrument that has no end of its own.
constexpr double midi_tail_seconds = 2;

int default_render_threads() {
  return static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, 4U));
}

/// Connects a `Renderer` to the files that the options name, and to the terminal.
class RenderCommand final : RenderHost {
 public:
  explicit RenderCommand(const Options& options) : options_(options), terminal_(options.verbose) {}

  Result<void> run() {
    watch_for_reads(options_.output);
    ORCHARD_TRY(open_inputs());
    CppEngineAdapter adapter(*engine_);
    auto format = adapter.format();
    ORCHARD_TRY(format);
    const Renderer::Setup setup = renderer_setup();
    Renderer renderer(adapter, *format, *this, setup);
    expected_frames_ = renderer.estimate_length(
        reader_ ? std::optional<Frame>(reader_->expected_frames()) : std::nullopt, info_.seconds);
    ORCHARD_TRY(open_outputs());

    while (!renderer.is_done()) {
      ORCHARD_TRY(timeline_.feed(*engine_, renderer.command_horizon()));
      ORCHARD_TRY(renderer.render_block());
      if (terminal_.wants_status()) show_progress(renderer.computed_frames());
    }

    if (reader_ && reader_->is_cut_short())
      terminal_.warn({"it was cut short, so its end is missing", options_.sound_input});
    // A command that --seconds has cut off is still refused if it is wrong.
    ORCHARD_TRY(timeline_.feed(*engine_, Renderer::never));
    ORCHARD_TRY(check_is_not_input(options_, *engine_, options_.output, "output"));
    if (renderer.length() == 0 && setup.limit != 0)
      terminal_.warn({"the render is empty, because it ended at once", options_.input});
    ORCHARD_TRY(commit_output(*writer_, options_, terminal_));
    if (plot_) ORCHARD_TRY(commit_plot(*plot_, options_));
    return {};
  }

 private:
  Result<void> open_inputs() {
    auto timeline = Timeline::read({options_.events, options_.midi_file, options_.input});
    ORCHARD_TRY(timeline);
    timeline_ = std::move(*timeline);
    if (!options_.sound_input.empty()) {
      auto reader = SoundReader::open(options_.sound_input, options_.sample_rate);
      ORCHARD_TRY(reader);
      reader_ = std::move(*reader);
    }
    auto engine =
        Engine::create({.sample_rate = reader_ ? reader_->sample_rate() : options_.sample_rate,
                        .has_input = reader_ != nullptr,
                        .offline = true,
                        .allow_system = options_.allow_system,
                        .event_capacity = timeline_.capacity() + options_.block_frames * 16,
                        .threads = options_.threads.value_or(default_render_threads()),
                        .fast = options_.fast});
    ORCHARD_TRY(engine);
    engine_ = std::move(*engine);
    ORCHARD_TRY(engine_->load(options_.input, options_.values));
    timeline_.start(*engine_);
    // Edits at the very start may change the latency.
    ORCHARD_TRY(timeline_.feed(*engine_, 1));
    info_ = engine_->info();
    if (info_.output_channels == 0) return fail("it has no output channels", options_.input);
    if (reader_ && reader_->channels() > info_.input_channels) {
      terminal_.warn({fmt::format("it has {} channels, and {} reads {}", reader_->channels(),
                                  options_.input, info_.input_channels),
                      options_.sound_input});
    }
    return {};
  }

  [[nodiscard]] Renderer::Setup renderer_setup() const {
    const auto to_frames = [&](double seconds) {
      return Renderer::to_frames(seconds, info_.sample_rate);
    };
    Renderer::Setup setup{
        .block_frames = options_.block_frames,
        .input_channels = reader_ ? reader_->channels() : 0,
        .tail_frames = to_frames(options_.tail_seconds.value_or(0)),
        .last_command_frame = timeline_.last_frame(),
        .command_ends_score = timeline_.ends_score(),
        .endless_error = {"it plays with no end, so the render needs --seconds", options_.input},
        .overrun_error =
            Error{"it is still playing an hour after it should have ended", options_.input, 0,
                  "if it is meant to go on, give the render --seconds"}};
    if (options_.seconds) setup.limit = to_frames(*options_.seconds);
    if (!options_.midi_file.empty()) {
      setup.endless_cutoff = {to_frames(timeline_.midi_seconds()),
                              to_frames(options_.tail_seconds.value_or(midi_tail_seconds))};
    }
    return setup;
  }

  Result<void> open_outputs() {
    const Frame known_frames = expected_frames_ < Renderer::never ? expected_frames_ : 0;
    auto writer =
        create_output(options_, *engine_, info_.output_channels, static_cast<double>(known_frames));
    ORCHARD_TRY(writer);
    writer_ = std::move(*writer);
    if (options_.plot.empty()) return {};
    auto plot = create_plot(options_, *engine_);
    ORCHARD_TRY(plot);
    plot_ = std::move(*plot);
    return {};
  }

  Result<int> read_input(std::span<float* const> channels, int frames) override {
    return reader_->read(channels, frames);
  }

  Result<void> pump() override {
    if (auto error = terminal_.show(engine_->pump())) return fail(std::move(*error));
    return {};
  }

  Result<void> write_output(std::span<const float* const> channels, int begin, int end) override {
    // A note may open a file that no one knew of when the patch was loaded.
    if (was_watched_file_read()) return fail(replaces_input_error(options_.output, "output"));
    ORCHARD_TRY(writer_->write(channels, begin, end));
    if (plot_) plot_->add(channels, begin, end);
    return {};
  }

  void show_progress(Frame now) {
    const std::string time = clock_time(static_cast<double>(now) / info_.sample_rate);
    if (expected_frames_ >= Renderer::never || now > expected_frames_)
      return terminal_.set_status("rendering " + time);
    const auto expected = static_cast<double>(expected_frames_);
    const double fraction = static_cast<double>(now) / expected;
    terminal_.set_status(fmt::format("rendering {} {:3.0f}% {} of {}", text_bar(fraction, 30),
                                     100 * fraction, time,
                                     clock_time(expected / info_.sample_rate)));
  }

  const Options& options_;
  Terminal terminal_;
  Timeline timeline_;
  std::unique_ptr<SoundReader> reader_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<SoundWriter> writer_;
  std::unique_ptr<Analysis> plot_;
  Info info_;
  Frame expected_frames_ = Renderer::never;
};

}  // namespace

Result<void> render(const Options& options) { return RenderCommand(options).run(); }

}  // namespace orchard::cli
