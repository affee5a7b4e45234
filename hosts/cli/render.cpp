#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/timeline.hpp"
#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "files/sound_reader.hpp"

namespace orchard::cli {
namespace {

constexpr Frame never = std::numeric_limits<Frame>::max() / 2;
constexpr double midi_tail_seconds = 2;

/// Works out where a render ends, in the frames of its file, as the facts come in.
struct Ending {
  Frame limit = never;     // --seconds
  Frame input = never;     // the end of the input, with its tail
  Frame finished = never;  // while the sound is not playing, where it last stopped
  Frame last_event = 0;

  [[nodiscard]] Frame frame() const {
    return std::min(limit, std::max(last_event, std::min(input, finished)));
  }
};

class Render {
 public:
  explicit Render(const Options& options) : options_(options), terminal_(options.verbose) {}

  Result<void> run() {
    ORCHARD_TRY(open_inputs());
    ORCHARD_TRY(plan());
    auto writer = create_output(options_, *engine_, info_.output_channels,
                                static_cast<double>(expected_ < never ? expected_ : 0));
    ORCHARD_TRY(writer);
    ORCHARD_TRY(compute(**writer));
    if (ending_.frame() == 0 && ending_.limit > 0) {
      terminal_.warn({"the render is empty, because it ended at once", options_.input});
    }
    return commit_output(**writer, options_, terminal_);
  }

 private:
  [[nodiscard]] Frame frames(double seconds) const {
    return seconds * info_.sample_rate < 1e18 ? std::llround(seconds * info_.sample_rate) : never;
  }

  Result<void> open_inputs() {
    auto timeline = Timeline::read(options_);
    ORCHARD_TRY(timeline);
    timeline_ = std::move(*timeline);
    if (!options_.sound_input.empty()) {
      auto reader = SoundReader::open(options_.sound_input, options_.sample_rate);
      ORCHARD_TRY(reader);
      reader_ = std::move(*reader);
    }
    auto engine =
        Engine::create({.sample_rate = reader_ ? reader_->sample_rate() : options_.sample_rate,
                        .max_block_frames = options_.block_frames,
                        .has_input = reader_ != nullptr,
                        .offline = true,
                        .allow_system = options_.allow_system,
                        .event_capacity = timeline_.capacity() + options_.block_frames * 16});
    ORCHARD_TRY(engine);
    engine_ = std::move(*engine);
    ORCHARD_TRY(engine_->load(options_.input, options_.values));
    info_ = engine_->info();
    warn_of_clamping(options_, info_, terminal_);
    if (reader_ && reader_->channels() > info_.input_channels) {
      terminal_.warn({fmt::format("it has {} channels, and {} reads {}", reader_->channels(),
                                  options_.input, info_.input_channels),
                      options_.sound_input});
    }
    return timeline_.send(*engine_, terminal_);
  }

  Result<void> plan() {
    ending_.last_event = timeline_.last_frame();
    if (options_.seconds) ending_.limit = frames(*options_.seconds);
    const bool is_endless =
        info_.seconds && std::isinf(*info_.seconds) && !timeline_.ends_performance();
    if (is_endless && !options_.seconds && !reader_) {
      if (options_.midi_file.empty()) {
        return fail("it plays with no end, so the render needs --seconds", options_.input);
      }
      ending_.input =
          frames(timeline_.midi_seconds() + options_.tail_seconds.value_or(midi_tail_seconds));
    }
    Ending guess = ending_;
    if (reader_)
      guess.input = reader_->expected_frames() + frames(options_.tail_seconds.value_or(0));
    guess.finished = timeline_.ends_performance() ? 0
                     : info_.seconds              ? frames(*info_.seconds)
                                                  : never;
    expected_ = guess.frame();
    return {};
  }

  Result<void> compute(SoundWriter& writer) {
    const int latency = info_.latency_frames;
    const AudioBuffer input(reader_ ? reader_->channels() : 0, options_.block_frames);
    const AudioBuffer output(info_.output_channels, options_.block_frames);
    const auto finished_port = engine_->find_port("finished");
    Frame last_finished = 0;
    for (Frame now = 0; now < ending_.frame() + latency;) {
      int count =
          static_cast<int>(std::min<Frame>(options_.block_frames, ending_.frame() + latency - now));
      if (reader_) {
        auto read = reader_->read(input.channels(), count);
        ORCHARD_TRY(read);
        if (*read < count && ending_.input == never) {
          ending_.input = now + *read + frames(options_.tail_seconds.value_or(0));
          // What happens after the end, an error included, must not depend on the block size.
          count = static_cast<int>(std::min<Frame>(count, ending_.frame() + latency - now));
        }
      }
      engine_->process(input.view(), output.channels(), count);
      for (const Event& event : engine_->sent()) {
        if (event.port == finished_port) last_finished = event.frame - latency;
      }
      if (auto error = terminal_.show(engine_->pump())) return fail(std::move(*error));
      // An event that is still to come may be a Play.
      const bool is_over = !engine_->is_playing() && now + count > ending_.last_event;
      ending_.finished = is_over ? last_finished : never;

      const auto place = [&](Frame frame) {
        return static_cast<int>(std::clamp<Frame>(frame + latency - now, 0, count));
      };
      ORCHARD_TRY(writer.write(output.view(), place(0), place(ending_.frame())));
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
        fmt::format("rendering {} {:3.0f}% {} of {}", bar(done, 30), 100 * done, time,
                    clock_time(static_cast<double>(expected_) / info_.sample_rate)));
  }

  const Options& options_;
  Terminal terminal_;
  Timeline timeline_;
  std::unique_ptr<SoundReader> reader_;
  std::unique_ptr<Engine> engine_;
  Info info_;
  Ending ending_;
  Frame expected_ = never;
};

}  // namespace

Result<void> render(const Options& options) { return Render(options).run(); }

}  // namespace orchard::cli
