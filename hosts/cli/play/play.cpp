#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <thread>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/play/cue_keys.hpp"
#include "cli/play/files.hpp"
#include "cli/play/meters.hpp"
#include "cli/play/servers.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/file_watcher.hpp"
#include "files/paths.hpp"
#include "platform/program/signals.hpp"
#include "playback/devices/devices.hpp"
#include "playback/engine/engine_player.hpp"
#include "playback/engine/input_ports.hpp"
#include "playback/engine/timeline.hpp"

namespace orchard::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Commands are applied this far ahead, which leaves time to compile what they add.
constexpr double lead_seconds = 0.5;

/// Opens the devices and the engine, and then runs the control thread until the sound is over.
class PlayCommand {
 public:
  explicit PlayCommand(const Options& options)
      : options_(options), terminal_(options.verbose), servers_(terminal_) {}

  Result<void> run() {
    ORCHARD_TRY(open_devices());
    ORCHARD_TRY(load());
    ORCHARD_TRY(servers_.open(options_, *engine_, format_.block_frames));
    ORCHARD_TRY(open_recording());
    ORCHARD_TRY(read_input());
    remove_step_time_limit();
    catch_interrupts();
    ORCHARD_TRY(devices_->start([this](auto inputs, auto outputs, int frames) {
      player_->process(inputs, outputs, frames);
    }));
    // This comes last, so that a run that cannot start leaves an older recording where it is.
    if (recorder_) ORCHARD_TRY(recorder_->publish());
    terminal_.print(fmt::format("playing {} on {}, {} Hz, blocks of {}; Ctrl-C stops",
                                options_.input, device_name_, format_.sample_rate,
                                format_.block_frames));
    auto outcome = run_control_loop();

    devices_->stop();
    if (auto error = terminal_.show(engine_->pump()); error && outcome) outcome = fail(*error);
    // Whatever went wrong, the recording so far is kept.
    if (recorder_) {
      recorder_->drain(player_->recording);
      ORCHARD_TRY(recorder_->commit());
      if (outcome) outcome = recorder_->write_result();
    }
    servers_.print_totals();
    terminal_.print(fmt::format("played {}: {}, {} dropouts", played_time(),
                                meters_.summary(*player_), devices_->dropouts()));
    return outcome;
  }

 private:
  [[nodiscard]] std::string played_time() const {
    return clock_time(static_cast<double>(std::min(engine_->now(), limit_)) / format_.sample_rate);
  }

  /// Opening the device needs the patch's channel counts, and creating the engine needs the
  /// device's block size. So the patch is first loaded into an engine that is thrown away.
  Result<void> open_devices() {
    auto timeline = Timeline::read({options_.events, options_.midi_file, options_.input});
    ORCHARD_TRY(timeline);
    timeline_ = std::move(*timeline);
    auto scratch = Engine::create({.allow_system = options_.allow_system});
    ORCHARD_TRY(scratch);
    auto loaded = (*scratch)->load(options_.input, options_.values);
    if (!loaded && !(options_.watch && is_there(options_.input))) return loaded;
    const Info info = loaded ? (*scratch)->info() : Info{48000, 0, 0, 0, 2, {}, {}};
    scratch->reset();
    channels_ = info.output_channels;

    auto found = find_audio_device(options_.audio_device);
    ORCHARD_TRY(found);
    device_name_ = found->full_name();
    const double own_rate = found->system == "none" ? info.sample_rate : found->sample_rate;
    auto devices = Devices::open(
        {*found,
         {options_.sound_input.empty() ? info.input_channels : 0, std::max(2, channels_),
          options_.sample_rate > 0 ? options_.sample_rate : own_rate, options_.block_frames},
         options_.midi_source,
         options_.midi_destination});
    ORCHARD_TRY(devices);
    devices_ = std::move(*devices);
    format_ = devices_->format();
    if (format_.outputs < channels_) {
      terminal_.warn({fmt::format("only {} of its {} channels fit {}", format_.outputs, channels_,
                                  device_name_),
                      options_.input});
    }
    return {};
  }

  Result<void> load() {
    if (!options_.sound_input.empty()) {
      auto reader = SoundReader::open(options_.sound_input, format_.sample_rate);
      ORCHARD_TRY(reader);
      input_.emplace(std::move(*reader));
    }
    // As under `csound --port`, a document plays on after its score.
    auto engine = Engine::create({.sample_rate = format_.sample_rate,
                                  .block_multiple = format_.block_frames,
                                  .has_input = input_ || format_.inputs > 0,
                                  .allow_system = options_.allow_system,
                                  .event_capacity = timeline_.capacity(),
                                  .threads = options_.threads.value_or(1),
                                  .outlasts_scores = options_.udp_port && !is_patch(options_.input),
                                  .fast = options_.fast});
    ORCHARD_TRY(engine);
    engine_ = std::move(*engine);
    keys_.emplace(*engine_, terminal_);
    if (options_.seconds) limit_ = std::llround(*options_.seconds * format_.sample_rate);
    player_ = std::make_unique<EnginePlayer>(
        *engine_, devices_->midi(),
        EnginePlayer::Setup{format_.sample_rate, format_.block_frames, channels_,
                            input_ ? input_->channels() : 0, !options_.output.empty(), limit_});

    auto loaded = reload();
    if (!loaded && (!options_.watch || is_loaded_)) return loaded;
    if (!loaded) terminal_.print(to_string(loaded.error()) + "\nwaiting for it to be corrected");
    terminal_.show(engine_->pump());
    return {};
  }

  /// `--set`, `--events` and `--midi` go to the first load that succeeds.
  Result<void> reload() {
    auto loaded = engine_->load(options_.input, is_loaded_ ? Values() : options_.values);
    watcher_.watch(engine_->files());
    if (!loaded) return loaded;
    refresh_ports_and_cues();
    if (std::exchange(is_loaded_, true)) return {};
    timeline_.start(*engine_);
    return feed_timeline();
  }

  /// Finds the ports and the cues again. Commands and cues can change them, as well as a reload.
  void refresh_ports_and_cues() {
    player_->use_ports(midi_inputs(*engine_), stop_inputs(*engine_));
    keys_->read_cues();
  }

  Result<void> feed_timeline() {
    if (!is_loaded_) return {};
    return timeline_.feed(
        *engine_,
        engine_->now() + std::llround(lead_seconds * format_.sample_rate) + format_.block_frames);
  }

  Result<void> open_recording() {
    if (options_.output.empty()) return {};
    // With no limit the expected length is huge, so the writer picks a format that can pass 4 GB.
    auto writer = create_output(options_, *engine_, channels_, static_cast<double>(limit_));
    ORCHARD_TRY(writer);
    recorder_.emplace(std::move(*writer), channels_, options_, terminal_);
    return {};
  }

  Result<void> read_input() { return input_ ? input_->fill(player_->file_input) : Result<void>(); }

  Result<void> run_control_loop() {
    auto next_refresh = Clock::now();
    while (!player_->has_ended()) {
      std::this_thread::sleep_for(2ms);
      for (const std::string& line : devices_->poll()) terminal_.print(line);
      auto messages = engine_->pump();
      servers_.poll(messages);
      if (auto error = terminal_.show(std::move(messages))) {
        if (!stays_open()) return fail(std::move(*error));
        terminal_.print(to_string(*error) + "\nsilent until it is corrected");
      }
      keys_->poll();
      ORCHARD_TRY(feed_timeline());
      ORCHARD_TRY(read_input());
      if (recorder_) recorder_->drain(player_->recording);
      if (was_interrupted() || servers_.is_closed() || is_over()) player_->fade_out();
      if (Clock::now() >= next_refresh) {
        if (options_.watch) reload_if_saved();
        // Listing the ports of a large patch is slow, so it gets at most a twentieth of the time.
        const auto began = Clock::now();
        refresh_ports_and_cues();
        next_refresh = began + 50ms + 20 * (Clock::now() - began);
      }
      show_status();
    }
    return {};
  }

  /// Whether a saved file or a network message may still bring sound after an end or an error.
  [[nodiscard]] bool stays_open() const {
    return options_.watch || options_.osc_port || options_.udp_port;
  }

  bool is_over() {
    if (keys_->has_cues_left() && (keys_->has_keyboard() || !options_.midi_source.empty())) {
      end_.reset();
      return false;
    }
    const Frame now = engine_->now();
    if (stays_open() || now <= timeline_.last_frame() + format_.block_frames) return false;
    if (!end_ && (!engine_->is_playing() || (input_ && input_->ends_before(now)))) {
      end_ = now + std::llround(options_.tail_seconds.value_or(0) * format_.sample_rate);
    }
    return end_ && now >= *end_;
  }

  void reload_if_saved() {
    if (!watcher_.poll()) return;
    const bool was_loaded = is_loaded_;
    if (const auto loaded = reload()) {
      terminal_.print("reloaded " + options_.input);
    } else {
      terminal_.print(to_string(loaded.error()) + (was_loaded ? "\nthe old sound goes on" : ""));
    }
  }

  void show_status() {
    if (const int count = devices_->midi().take_dropped()) {
      terminal_.warn({fmt::format("{} MIDI messages were dropped", count)});
    }
    if (const int count = player_->unrecorded_blocks.exchange(0)) {
      terminal_.warn(
          {fmt::format("the disk fell behind, and {} blocks are missing", count), options_.output});
    }
    if (!terminal_.wants_status()) return;
    terminal_.set_status(fmt::format(
        "{}  {}  dropouts {}{}{}{}", played_time(), meters_.status(*player_), devices_->dropouts(),
        devices_->is_away() ? "  NO DEVICE" : "", servers_.status(), keys_->status()));
  }

  const Options& options_;
  Terminal terminal_;
  Timeline timeline_;
  FileWatcher watcher_;
  std::string device_name_;
  AudioDevice::Request format_;
  int channels_ = 0;
  Frame limit_ = std::numeric_limits<Frame>::max();
  bool is_loaded_ = false;
  std::optional<Frame> end_;  // of the tail, once the sound or the input has ended
  Meters meters_;
  std::optional<InputFile> input_;
  std::optional<Recorder> recorder_;
  std::unique_ptr<Engine> engine_;
  Servers servers_;
  std::optional<CueKeys> keys_;
  std::unique_ptr<EnginePlayer> player_;
  std::unique_ptr<Devices> devices_;  // last, so that the audio thread stops first
};

}  // namespace

Result<void> play(const Options& options) { return PlayCommand(options).run(); }

}  // namespace orchard::cli
