#include "cli/check/measure.hpp"

#include <cmath>
#include <ctime>

#include "cli/check/call_counting.hpp"
#include "cli/check/documents.hpp"
#include "cli/check/stimulus.hpp"
#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard::cli {
namespace {

constexpr float noise_peak = 0.25F;
constexpr Frame pump_frames = 128;
constexpr int max_timed_runs = 3;
constexpr double max_lag_seconds = 1;
constexpr double steady_seconds = 0.1;
constexpr Frame min_steady_periods = 8;
constexpr int min_streaming_periods = 3;

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Finds calls that go on in every period, which the start of a note does not explain.
class SteadyCallDetector {
 public:
  SteadyCallDetector(Frame period_frames, double sample_rate)
      : period_frames_(period_frames),
        steady_frames_(std::max<Frame>(min_steady_periods * period_frames,
                                       std::llround(steady_seconds * sample_rate))),
        sample_rate_(sample_rate) {}

  void add(Frame frame, std::int64_t count, Calls& calls) {
    if (count == 0) return;
    if (calls.count == 0 || frame - last_ > period_frames_) first_ = frame;
    last_ = frame;
    calls.count += count;
    ++calls.periods;
    if (last_ - first_ >= steady_frames_ && !calls.steady_from_seconds) {
      calls.steady_from_seconds = static_cast<double>(first_) / sample_rate_;
    }
  }

 private:
  Frame period_frames_;
  Frame steady_frames_;
  double sample_rate_;
  Frame first_ = 0;
  Frame last_ = 0;
};

class Measurer {
 public:
  Measurer(const Options& options, double seconds, Measurements& measured)
      : options_(options),
        seconds_(seconds),
        measured_(measured),
        settings_{.sample_rate = options.sample_rate,
                  .allow_system = options.allow_system,
                  .fast = options.fast},
        documents_(settings_) {}

  Result<void> run() {
    ORCHARD_TRY(read_format());
    ORCHARD_TRY(time_blocks());
    if (measured_.timing->load > 1) return {};
    // The machine can cause a spike even in CPU time, but a spike that the sound causes comes in
    // every run. So a run with late blocks is repeated, and the best run counts.
    for (int runs = 1; runs < max_timed_runs && measured_.timing->late_blocks > 0; ++runs) {
      ORCHARD_TRY(time_blocks());
    }
    return count_calls();
  }

 private:
  using Process = std::function<void()>;

  [[nodiscard]] double seconds_at(Frame frame) const {
    return static_cast<double>(frame) / measured_.sample_rate;
  }

  Result<std::unique_ptr<Engine>> load(int block_frames, bool offline = false) {
    measured_.at_seconds.reset();
    ++measured_.steps;
    Settings settings = settings_;
    settings.block_multiple = block_frames;
    settings.offline = offline;
    auto engine = Engine::create(settings);
    ORCHARD_TRY(engine);
    ORCHARD_TRY((*engine)->load(options_.input, options_.values));
    ++measured_.steps;
    return engine;
  }

  Result<void> read_format() {
    // This engine is offline, since a live one would load a broken node as a silent placeholder.
    auto engine = load(1, true);
    ORCHARD_TRY(engine);
    const Info info = (*engine)->info();
    longest_period_frames_ = info.period_frames;
    for (const auto& file : (*engine)->files()) {
      longest_period_frames_ = std::max(longest_period_frames_, documents_.period_frames(file));
      ++measured_.steps;
    }
    measured_.period_frames = info.period_frames;
    measured_.block_frames = options_.block_frames;
    measured_.any_block_latency_frames = info.latency_frames;
    measured_.length_seconds = info.seconds;
    measured_.first_play_seconds = seconds_ * Stimulus::first_play_share;
    measured_.sample_rate = info.sample_rate;
    return {};
  }

  Stimulus stimulus_for(Engine& engine) {
    const auto note_channel = [&](const std::string& port) {
      return documents_.note_channel(options_.input, port);
    };
    return {engine, options_.values, note_channel, seconds_};
  }

  /// Plays noise and the stimulus through the engine. `each_block` gets the block's first frame, a
  /// function that computes the block, and the output. It returns false to stop.
  template <typename EachBlock>
  void play(Engine& engine, Stimulus& stimulus, int block_frames, EachBlock each_block) {
    const Info info = engine.info();
    const AudioBuffer input(info.input_channels, block_frames);
    const AudioBuffer output(info.output_channels, block_frames);
    const Process process = [&] { engine.process(input.view(), output.channels(), block_frames); };
    std::uint32_t noise = 1;
    Frame next_pump = 0;
    for (Frame now = 0; seconds_at(now) < seconds_; now += block_frames) {
      if (now >= next_pump) {
        keep_messages(engine.pump());
        next_pump = now + pump_frames;
      }
      measured_.at_seconds = seconds_at(now);
      ++measured_.steps;
      for (float* channel : input.channels()) {
        std::generate_n(channel, block_frames, [&] {
          noise = noise * 1664525U + 1013904223U;
          return noise_peak * (static_cast<float>(noise) * 0x1p-31F - 1);
        });
      }
      stimulus.feed(now + block_frames + info.period_frames);
      if (!each_block(now, process, output)) break;
    }
    keep_messages(engine.pump());
  }

  void keep_messages(const std::vector<Message>& messages) {
    for (const auto& [level, what] : messages) {
      if (level == Level::error) measured_.run_error.keep_first(what);
      if (level != Level::warning) continue;
      if (what.cause.starts_with("NaN or infinity")) {
        measured_.non_finite.keep_first(what);
      } else if (!starts_with_any(what.cause, {"a Play was late", "MIDI or score events came"})) {
        // The check causes those two warnings itself, by running faster than real time.
        keep_warning(what);
      }
    }
  }

  /// Warnings that differ only in their numbers count as one.
  void keep_warning(const Error& warning) {
    const auto wording = [](std::string cause) {
      std::erase_if(cause, [](char letter) { return !is_letter(letter); });
      return cause;
    };
    for (FixedError& slot : measured_.warnings) {
      slot.keep_first(warning);
      if (wording(slot.get()->cause) == wording(warning.cause)) return;
    }
  }

  void measure_level(const AudioBuffer& output) {
    for (const float* channel : output.view()) {
      for (const float sample : std::span(channel, options_.block_frames)) {
        measured_.peak = std::max(measured_.peak, std::abs(sample));
        if (std::abs(sample) > 1) ++measured_.clipped_samples;
      }
    }
  }

  Result<void> time_blocks() {
    auto loaded = load(options_.block_frames);
    ORCHARD_TRY(loaded);
    Engine& engine = **loaded;
    measured_.latency_frames = engine.info().latency_frames;
    Stimulus stimulus = stimulus_for(engine);
    const double budget = measured_.budget_seconds();
    Timing timing;
    double spent = 0;
    double allowed = 0;
    const auto each_block = [&](Frame now, const Process& process, const AudioBuffer& output) {
      const bool was_playing = engine.is_playing();
      const double start = thread_seconds();
      process();
      const double took = thread_seconds() - start;
      // The silence after a short sound must not thin out its load.
      if (was_playing || engine.is_playing()) {
        spent += took;
        allowed += budget;
      }
      if (took > budget) ++timing.late_blocks;
      if (took > timing.worst_seconds) {
        timing.worst_seconds = took;
        timing.worst_at_seconds = seconds_at(now);
      }
      timing.played_seconds = seconds_at(now + options_.block_frames);
      if (!measured_.timing) measure_level(output);
      return spent - allowed < max_lag_seconds;
    };
    play(engine, stimulus, options_.block_frames, each_block);
    timing.load = allowed > 0 ? spent / allowed : 0;
    timing.notes = stimulus.notes();
    timing.controls = stimulus.controls();
    timing.plays = stimulus.plays();
    if (!measured_.timing || timing.worst_seconds < measured_.timing->worst_seconds) {
      measured_.timing = timing;
    }
    return {};
  }

  /// Runs one control period at a time, so that calls at a note's start can be told from calls that
  /// go on while it plays.
  Result<void> count_calls() {
    const int period_frames = measured_.period_frames;
    const std::int64_t heap_before = heap_bytes();
    auto engine = load(period_frames);
    ORCHARD_TRY(engine);
    ResourceUse usage;
    usage.instance_bytes = heap_bytes() - heap_before;
    usage.has_calls = install_call_counters();
    Stimulus stimulus = stimulus_for(**engine);
    SteadyCallDetector allocations(longest_period_frames_, measured_.sample_rate);
    SteadyCallDetector files(longest_period_frames_, measured_.sample_rate);
    CallCounts counts;
    std::int64_t streaming_periods = 0;
    double streaming_from = 0;
    double next_heap_sample = 0;
    const auto each_period = [&](Frame now, const Process& process, const AudioBuffer&) {
      if (seconds_at(now) >= next_heap_sample) {
        usage.peak_bytes = std::max(usage.peak_bytes, heap_bytes() - heap_before);
        next_heap_sample += 0.1;
      }
      counts.allocations = counts.opens = counts.transfers = 0;
      count_into(&counts);
      process();
      count_into(nullptr);
      ++usage.periods;
      allocations.add(now, counts.allocations, usage.allocations);
      files.add(now, counts.opens + counts.transfers, usage.files);
      // Streaming from disk refills a buffer only now and then. It shows as reads or writes in a
      // period that opens no file.
      if (counts.transfers > 0 && counts.opens == 0) {
        if (++streaming_periods == 1) streaming_from = seconds_at(now);
        if (streaming_periods == min_streaming_periods) {
          usage.files.steady_from_seconds = streaming_from;
        }
      }
      if (streaming_periods == 0 && counts.opens > 0) usage.file_name = counts.last_opened;
      return true;
    };
    play(**engine, stimulus, period_frames, each_period);
    measured_.usage = usage;
    return {};
  }

  const Options& options_;
  double seconds_;
  Measurements& measured_;
  Settings settings_;
  Documents documents_;
  int longest_period_frames_ = 0;  // each document in a patch has its own period
};

}  // namespace

void measure(const Options& options, double seconds, Measurements& measured) {
  if (const auto done = Measurer(options, seconds, measured).run(); !done) {
    measured.load_error.keep_first(done.error());
  }
}

}  // namespace orchard::cli
