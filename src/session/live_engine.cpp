#include "session/live_engine.hpp"

#include <cstring>
#include <limits>

#include "core/errors.hpp"
#include "platform/program/signals.hpp"
#include "playback/engine/output_file.hpp"
#include "playback/engine/timeline.hpp"

namespace orchard::session {
namespace {

using namespace std::chrono_literals;

constexpr int max_streamed_channels = 16;
constexpr int chunk_frames = 4096;
constexpr Frame never = std::numeric_limits<Frame>::max();

}  // namespace

Result<LiveEngine::Output> LiveEngine::Output::find(const Options& options) {
  bool is_for_pages = options.audio_device == "browser";
  auto found = find_audio_device(is_for_pages ? "none" : options.audio_device);
  if (!found && options.audio_device.empty()) {
    is_for_pages = true;
    found = find_audio_device("none");
  }
  ORCHARD_TRY(found);
  return Output{*found, is_for_pages};
}

Result<std::unique_ptr<LiveEngine>> LiveEngine::open(const Options& options, const Output& output,
                                                     int inputs, int outputs) {
  std::unique_ptr<LiveEngine> live(new LiveEngine);
  live->is_for_pages = output.is_for_pages;
  live->device_name = output.is_for_pages ? "browser" : output.device.full_name();
  live->channels_ = std::max(2, outputs);
  live->streamed_channels = std::min(live->channels_, max_streamed_channels);
  const double rate = options.sample_rate > 0 ? options.sample_rate : output.device.sample_rate;
  auto devices = Devices::open({output.device,
                                {inputs, live->channels_, rate, options.block_frames},
                                options.midi_source,
                                options.midi_destination,
                                output.has_played});
  ORCHARD_TRY(devices);
  live->devices_ = std::move(*devices);
  const AudioDevice::Request& format = live->devices_->format();
  auto engine = Engine::create({.sample_rate = format.sample_rate,
                                .block_multiple = format.block_frames,
                                .has_input = format.inputs > 0,
                                .allow_system = options.allow_system,
                                .fast = options.fast});
  ORCHARD_TRY(engine);
  live->engine_ = std::move(*engine);
  live->player_ =
      std::make_unique<EnginePlayer>(*live->engine_, live->devices_->midi(),
                                     EnginePlayer::Setup{format.sample_rate, format.block_frames,
                                                         live->channels_, 0, true, never});
  return live;
}

LiveEngine::~LiveEngine() {
  if (!streamer_.joinable()) return;
  player_->fade_out();
  for (int naps = 0; naps < 200 && !player_->has_ended(); ++naps) std::this_thread::sleep_for(2ms);
  devices_->stop();
  streamer_ = {};
  if (writer_) (void)writer_->commit();
}

Result<void> LiveEngine::start(Stream stream) {
  find_ports();
  remove_step_time_limit();
  ORCHARD_TRY(devices_->start([this](auto inputs, auto outputs, int frames) {
    player_->process(inputs, outputs, frames);
  }));
  streamer_ = std::jthread(
      [this, to = std::move(stream)](const std::stop_token& stop) { stream_output(stop, to); });
  return {};
}

void LiveEngine::find_ports() {
  midi_ports = midi_inputs(*engine_);
  player_->use_ports(midi_ports, stop_inputs(*engine_));
}

void LiveEngine::stream_output(const std::stop_token& stop, const Stream& stream) {
  const AudioBuffer chunk(channels_, chunk_frames);
  std::string bytes;
  while (!stop.stop_requested()) {
    std::this_thread::sleep_for(15ms);
    while (const int frames = player_->recording.read(chunk.channels(), chunk_frames)) {
      bytes.resize(sizeof(float) * frames * streamed_channels);
      for (int i = 0; i < frames * streamed_channels; ++i) {
        std::memcpy(&bytes[sizeof(float) * i], &chunk[i % streamed_channels][i / streamed_channels],
                    sizeof(float));
      }
      stream(bytes);
      const std::scoped_lock lock(mutex_);
      if (!writer_ || !written_) continue;
      written_ = writer_->write(chunk.view(), 0, frames);
      recorded_frames_ += frames;
    }
  }
}

Result<void> LiveEngine::record(const std::filesystem::path& file) {
  if (!recording.empty()) return fail("it is recording already", recording.string());
  auto writer = create_output_file(file.string(), *engine_, channels_, static_cast<double>(never));
  ORCHARD_TRY(writer);
  // Giving the file its final name now lets the recording survive a crash. The page has already
  // agreed to overwrite any older file.
  auto older = (*writer)->publish();
  ORCHARD_TRY(older);
  std::error_code ignored;
  std::filesystem::remove(*older, ignored);
  recording = file;
  const std::scoped_lock lock(mutex_);
  writer_ = std::move(*writer);
  recorded_frames_ = 0;
  return {};
}

Result<double> LiveEngine::stop_recording() {
  if (recording.empty()) return fail("it is not recording");
  recording.clear();
  std::unique_lock lock(mutex_);
  const auto writer = std::move(writer_);
  auto written = std::exchange(written_, {});
  const auto frames = static_cast<double>(recorded_frames_);
  lock.unlock();
  // Whatever went wrong, the recording so far is kept.
  auto committed = writer->commit();
  ORCHARD_TRY(written);
  ORCHARD_TRY(committed);
  return frames / devices_->format().sample_rate;
}

bool LiveEngine::recording_has_failed() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  return lock.owns_lock() && !written_;
}

}  // namespace orchard::session
