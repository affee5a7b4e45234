#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <thread>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/play/cue_keys.hpp"
#include "cli/play/servers.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/file_watcher.hpp"
#include "files/paths.hpp"
#include "files/sound_reader.hpp"
#include "platform/program/signals.hpp"
#include "playback/devices/devices.hpp"
#include "playback/engine/engine_player.hpp"
#include "playback/engine/timeline.hpp"

namespace orchard::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int file_chunk_frames = 4096;
// Commands go in this far ahead, which leaves time to compile what they add.
constexpr double lead_seconds = 0.5;

class Play {
 public:
  explicit Play(const Options& options)
      : options_(options), terminal_(options.verbose), servers_(terminal_) {}

  Result<void> run() {
    ORCHARD_TRY(open_devices());
    ORCHARD_TRY(load());
    ORCHARD_TRY(servers_.open(options_, *engine_, format_.block_frames));
    ORCHARD_TRY(open_files());
    ORCHARD_TRY(read_input());
    remove_step_time_limit();
    catch_interrupts();
    ORCHARD_TRY(devices_->start([this](auto inputs, auto outputs, int frames) {
      player_->process(inputs, outputs, frames);
    }));
    // Only now, so that a run that cannot start leaves an older recording where it is.
    if (writer_) ORCHARD_TRY(publish_output(*writer_, options_, terminal_));
    terminal_.print(fmt::format("playing {} on {}, {} Hz, blocks of {}; Ctrl-C stops",
                                options_.input, device_name_, format_.sample_rate,
                                format_.block_frames));
    auto outcome = attend();

    devices_->stop();
    if (auto error = terminal_.show(engine_->pump()); error && outcome) outcome = fail(*error);
    // Whatever went wrong, the recording so far is kept.
    record();
    if (writer_) ORCHARD_TRY(commit_output(*writer_, options_, terminal_));
    if (outcome) outcome = recorded_;
    read_meters();
    servers_.print_totals();
    terminal_.print(fmt::format("played {}: peak level {:.1f} dBFS, peak load {:.0f}%, {} dropouts",
                                played(), decibels(peak_), 100 * worst_load_,
                                devices_->dropouts()));
    return outcome;
  }

 private:
  static double decibels(float level) { return std::max(20 * std::log10(level), -99.9F); }

  [[nodiscard]] std::string played() const {
    return clock_time(static_cast<double>(std::min(engine_->now(), limit_)) / format_.sample_rate);
  }

  // The device must know the channels, and the engine the device's block, so a trial load comes
  // first.
  Result<void> open_devices() {
    auto timeline = Timeline::read({options_.events, options_.midi_file, options_.input});
    ORCHARD_TRY(timeline);
    timeline_ = std::move(*timeline);
    auto trial = Engine::create({.allow_system = options_.allow_system});
    ORCHARD_TRY(trial);
    auto loaded = (*trial)->load(options_.input, options_.values);
    if (!loaded && !(options_.watch && is_there(options_.input))) return loaded;
    const Info info = loaded ? (*trial)->info() : Info{48000, 0, 0, 0, 2, {}, {}};
    trial->reset();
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
      reader_ = std::move(*reader);
    }
    // As under `csound --port`, a document plays on after its score.
    auto engine = Engine::create({.sample_rate = format_.sample_rate,
                                  .block_multiple = format_.block_frames,
                                  .has_input = reader_ || format_.inputs > 0,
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
                            reader_ ? reader_->channels() : 0, !options_.output.empty(), limit_});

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
    follow_patch();
    if (std::exchange(is_loaded_, true)) return {};
    timeline_.start(*engine_);
    return feed();
  }

  /// Commands and cues add ports too.
  void follow_patch() {
    player_->use_ports(midi_inputs(*engine_), stop_inputs());
    keys_->read_cues();
  }

  [[nodiscard]] std::vector<PortId> stop_inputs() const {
    std::vector<PortId> ids;
    for (const Port& port : engine_->info().ports) {
      if (port.type == PortType::trigger && port.is_input() && port.name.ends_with(".stop"))
        ids.push_back(*engine_->find_port(port.name));
    }
    return ids;
  }

  Result<void> feed() {
    if (!is_loaded_) return {};
    return timeline_.feed(
        *engine_,
        engine_->now() + std::llround(lead_seconds * format_.sample_rate) + format_.block_frames);
  }

  Result<void> open_files() {
    if (options_.output.empty()) return {};
    // A recording of unknown length is ready to pass 4 GB.
    auto writer = create_output(options_, *engine_, channels_, static_cast<double>(limit_));
    ORCHARD_TRY(writer);
    writer_ = std::move(*writer);
    return {};
  }

  Result<void> read_input() {
    if (reader_ && !input_end_) {
      const AudioBuffer chunk(reader_->channels(), file_chunk_frames);
      while (!input_end_ && player_->file_input.room() >= file_chunk_frames) {
        auto count = reader_->read(chunk.channels(), file_chunk_frames);
        ORCHARD_TRY(count);
        player_->file_input.write(chunk.view(), *count);
        input_frames_ += *count;
        if (*count < file_chunk_frames) input_end_ = input_frames_;
      }
    }
    return {};
  }

  /// A full disk ends the recording, but not the performance.
  void record() {
    if (options_.output.empty()) return;
    const AudioBuffer chunk(channels_, file_chunk_frames);
    while (const int count = player_->recording.read(chunk.channels(), file_chunk_frames)) {
      if (!writer_) continue;
      recorded_ = writer_->write(chunk.view(), 0, count);
      if (recorded_) continue;
      writer_.reset();
      terminal_.print(to_string(recorded_.error()) +
                      "\nthe recording ends here; the sound goes on");
    }
  }

  /// The control thread's loop.
  Result<void> attend() {
    auto next_look = Clock::now();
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
      ORCHARD_TRY(feed());
      ORCHARD_TRY(read_input());
      record();
      if (was_interrupted() || servers_.is_closed() || is_over()) player_->fade_out();
      if (Clock::now() >= next_look) {
        if (options_.watch) look_for_saves();
        // Listing the ports of a large patch takes a while.
        const auto began = Clock::now();
        follow_patch();
        next_look = began + 50ms + 20 * (Clock::now() - began);
      }
      report();
    }
    return {};
  }

  /// Whether more may yet come to play, whatever has ended or failed.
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
    if (!end_ && (!engine_->is_playing() || (input_end_ && now >= *input_end_))) {
      end_ = now + std::llround(options_.tail_seconds.value_or(0) * format_.sample_rate);
    }
    return end_ && now >= *end_;
  }

  void look_for_saves() {
    if (!watcher_.poll()) return;
    const bool was_loaded = is_loaded_;
    if (const auto loaded = reload()) {
      terminal_.print("reloaded " + options_.input);
    } else {
      terminal_.print(to_string(loaded.error()) + (was_loaded ? "\nthe old sound goes on" : ""));
    }
  }

  std::pair<float, float> read_meters() {
    const std::pair meters{player_->peak.exchange(0), player_->worst_load.exchange(0)};
    peak_ = std::max(peak_, meters.first);
    worst_load_ = std::max(worst_load_, meters.second);
    return meters;
  }

  void report() {
    if (const int count = devices_->midi().take_dropped()) {
      terminal_.warn({fmt::format("{} MIDI messages were dropped", count)});
    }
    if (const int count = player_->unrecorded_blocks.exchange(0)) {
      terminal_.warn(
          {fmt::format("the disk fell behind, and {} blocks are missing", count), options_.output});
    }
    if (!terminal_.wants_status()) return;
    const auto [peak, load] = read_meters();
    terminal_.set_status(fmt::format(
        "{}  level {} {:5.1f} dB  load {:3.0f}%  dropouts {}{}{}{}", played(),
        text_bar(1 + decibels(peak) / 60, 20), decibels(peak), 100 * load, devices_->dropouts(),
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
  Frame input_frames_ = 0;
  std::optional<Frame> input_end_;
  std::optional<Frame> end_;
  float peak_ = 0;
  float worst_load_ = 0;
  std::unique_ptr<SoundReader> reader_;
  std::unique_ptr<SoundWriter> writer_;
  Result<void> recorded_;
  std::unique_ptr<Engine> engine_;
  Servers servers_;
  std::optional<CueKeys> keys_;
  std::unique_ptr<EnginePlayer> player_;
  std::unique_ptr<Devices> devices_;  // last, so that the audio thread stops first
};

}  // namespace

Result<void> play(const Options& options) { return Play(options).run(); }

}  // namespace orchard::cli
