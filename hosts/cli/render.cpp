#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <thread>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "files/sound_reader.hpp"
#include "platform/program/signals.hpp"
#include "playback/engine/output_file.hpp"
#include "playback/engine/timeline.hpp"

namespace orchard::cli {
namespace {

constexpr Frame never = std::numeric_limits<Frame>::max() / 2;
constexpr double midi_tail_seconds = 2;
constexpr double most_overrun_seconds = 3600;
constexpr double most_unknown_seconds = 24 * 3600;

int usual_threads() {
  return static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, 4U));
}

/// Works out where a render ends, in the frames of its file, as the facts come in.
struct Ending {
  Frame limit = never;     // --seconds
  Frame input = never;     // the end of the input
  Frame finished = never;  // while the sound is not playing, where it last stopped
  Frame tail = 0;
  Frame last_event = 0;

  [[nodiscard]] Frame frame() const {
    return std::min(limit, std::max(last_event, std::min(input, finished) + tail));
  }
};

class Render {
 public:
  explicit Render(const Options& options) : options_(options), terminal_(options.verbose) {}

  Result<void> run() {
    watch_for_reads(options_.output);
    ORCHARD_TRY(open_inputs());
    plan();
    auto writer = create_output(options_, *engine_, info_.output_channels,
                                static_cast<double>(expected_ < never ? expected_ : 0));
    ORCHARD_TRY(writer);
    if (!options_.plot.empty()) {
      auto plot = create_plot(options_, *engine_);
      ORCHARD_TRY(plot);
      plot_ = std::move(*plot);
    }
    ORCHARD_TRY(compute(**writer));
    if (reader_ && reader_->is_cut_short())
      terminal_.warn({"it was cut short, so its end is missing", options_.sound_input});
    // A line that --seconds has cut off is still refused if it is wrong.
    ORCHARD_TRY(timeline_.feed(*engine_, never));
    ORCHARD_TRY(spare_the_inputs(options_, *engine_, options_.output, "output"));
    if (ending_.frame() == 0 && ending_.limit > 0) {
      terminal_.warn({"the render is empty, because it ended at once", options_.input});
    }
    ORCHARD_TRY(commit_output(**writer, options_, terminal_));
    if (plot_) ORCHARD_TRY(commit_plot(*plot_, options_));
    return {};
  }

 private:
  [[nodiscard]] Frame frames(double seconds) const {
    return seconds * info_.sample_rate < 1e18 ? std::llround(seconds * info_.sample_rate) : never;
  }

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
                        .threads = options_.threads.value_or(usual_threads()),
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

  void plan() {
    ending_.last_event = timeline_.last_frame();
    ending_.tail = frames(options_.tail_seconds.value_or(0));
    if (options_.seconds) ending_.limit = frames(*options_.seconds);
    Ending guess = ending_;
    if (reader_) guess.input = reader_->expected_frames();
    if (info_.seconds) guess.finished = frames(*info_.seconds);
    if (guess.frame() >= never && ending_.last_event > 0) guess.finished = 0;
    expected_ = guess.frame();
  }

  /// Once every event has been heard, something must be left that will end the render.
  Result<void> check_for_an_end(Frame now, Frame last_finished) {
    const bool has_end =
        options_.seconds || reader_ || ending_.input != never || timeline_.ends_score();
    if (has_end || now < next_check_ || now <= ending_.last_event + info_.latency_frames) return {};
    next_check_ = now + frames(1);
    const auto seconds = engine_->info().seconds;
    if (!seconds || std::isfinite(*seconds)) return check_overrun(now, last_finished, seconds);
    if (options_.midi_file.empty()) {
      return fail("it plays with no end, so the render needs --seconds", options_.input);
    }
    ending_.input = frames(timeline_.midi_seconds());
    ending_.tail = frames(options_.tail_seconds.value_or(midi_tail_seconds));
    return {};
  }

  /// A score that rewinds itself, or a note that schedules the next, has a length but no end.
  Result<void> check_overrun(Frame now, Frame last_finished, std::optional<double> seconds) {
    if (ending_.finished != never) return {};
    longest_seconds_ = std::max(longest_seconds_, seconds.value_or(most_unknown_seconds));
    const Frame since = now - std::max(ending_.last_event, last_finished);
    if (since < frames(longest_seconds_ + most_overrun_seconds)) return {};
    return fail("it is still playing an hour after it should have ended", options_.input, 0,
                "if it is meant to go on, give the render --seconds");
  }

  Result<void> compute(SoundWriter& writer) {
    const int latency = info_.latency_frames;
    const AudioBuffer input(reader_ ? reader_->channels() : 0, options_.block_frames);
    const AudioBuffer output(info_.output_channels, options_.block_frames);
    Frame last_finished = 0;
    for (Frame now = 0; now < ending_.frame() + latency;) {
      int count =
          static_cast<int>(std::min<Frame>(options_.block_frames, ending_.frame() + latency - now));
      if (reader_) {
        auto read = reader_->read(input.channels(), count);
        ORCHARD_TRY(read);
        if (*read < count && ending_.input == never) {
          ending_.input = now + *read;
          // What happens after the end, an error included, must not depend on the block size.
          count = static_cast<int>(std::min<Frame>(count, ending_.frame() + latency - now));
        }
      }
      // The engine may compute up to a period ahead, and makes an edit at the start of its period.
      ORCHARD_TRY(
          timeline_.feed(*engine_, now + count + 2 * static_cast<Frame>(info_.period_frames)));
      engine_->process(input.view(), output.channels(), count);
      for (const Event& event : engine_->sent()) {
        // A pool tells of a voice's end with a string.
        if (event.type == PortType::trigger || event.type == PortType::text)
          last_finished = event.frame - latency;
      }
      if (auto error = terminal_.show(engine_->pump())) return fail(std::move(*error));
      // An event that is still to come may be a Play.
      const bool is_over = !engine_->is_playing() && now + count > ending_.last_event;
      ending_.finished = is_over ? last_finished : never;
      ORCHARD_TRY(check_for_an_end(now + count, last_finished));
      if (was_watched_file_read()) return fail(replaces_input_error(options_.output, "output"));

      const auto place = [&](Frame frame) {
        return static_cast<int>(std::clamp<Frame>(frame + latency - now, 0, count));
      };
      ORCHARD_TRY(writer.write(output.view(), place(0), place(ending_.frame())));
      if (plot_) plot_->add(output.view(), place(0), place(ending_.frame()));
      now += count;
      if (terminal_.wants_status()) show_progress(now);
    }
    return {};
  }

  void show_progress(Frame now) {
    const std::string time = clock_time(static_cast<double>(now) / info_.sample_rate);
    if (expected_ >= never || now > expected_) return terminal_.set_status("rendering " + time);
    const double done = static_cast<double>(now) / static_cast<double>(expected_);
    terminal_.set_status(
        fmt::format("rendering {} {:3.0f}% {} of {}", text_bar(done, 30), 100 * done, time,
                    clock_time(static_cast<double>(expected_) / info_.sample_rate)));
  }

  const Options& options_;
  Terminal terminal_;
  Timeline timeline_;
  std::unique_ptr<SoundReader> reader_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<Analysis> plot_;
  Info info_;
  Ending ending_;
  Frame expected_ = never;
  Frame next_check_ = 0;
  double longest_seconds_ = 0;
};

}  // namespace

Result<void> render(const Options& options) { return Render(options).run(); }

}  // namespace orchard::cli
