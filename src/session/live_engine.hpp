#pragma once

#include <functional>
#include <mutex>
#include <thread>

#include "files/sound_writer.hpp"
#include "playback/devices/devices.hpp"
#include "playback/engine/engine_player.hpp"
#include "session/options.hpp"

namespace orchard::session {

/// An engine, playing on a device or a clock. A thread of its own takes the output to the pages and
/// the recording, so that a slow edit leaves no gap in either.
class LiveEngine : Pinned {
 public:
  using Stream = std::function<void(const std::string& bytes)>;

  /// Where the sound goes. It is chosen once, so that a device which is away is waited for.
  struct Output {
    AudioDeviceInfo device;
    bool is_for_pages = false;  ///< nothing is heard unless a page plays it
    bool has_played = false;

    static Result<Output> find(const Options& options);
  };

  static Result<std::unique_ptr<LiveEngine>> open(const Options& options, const Output& output,
                                                  int inputs, int outputs);

  /// Fades out, and keeps any recording.
  ~LiveEngine();

  /// Starts the audio, and passes it to `stream`. The engine must have loaded a patch.
  Result<void> start(Stream stream);

  /// Routes incoming MIDI to the patch's present nodes. Call it after each edit.
  void find_ports();

  Result<void> record(const std::filesystem::path& file);

  /// Returns the length of the recording in seconds.
  Result<double> stop_recording();

  [[nodiscard]] bool recording_has_failed();

  [[nodiscard]] Engine& engine() const { return *engine_; }
  [[nodiscard]] EnginePlayer& player() const { return *player_; }
  [[nodiscard]] Devices& devices() const { return *devices_; }

  std::string device_name;
  bool is_for_pages = false;
  int streamed_channels = 0;
  std::vector<PortId> midi_ports;
  std::filesystem::path recording;  ///< empty if there is none

 private:
  LiveEngine() = default;
  void stream_output(const std::stop_token& stop, const Stream& stream);

  int channels_ = 0;
  std::mutex mutex_;  // guards the next three members
  std::unique_ptr<SoundWriter> writer_;
  Frame recorded_frames_ = 0;
  Result<void> written_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<EnginePlayer> player_;
  std::unique_ptr<Devices> devices_;
  std::jthread streamer_;
};

}  // namespace orchard::session
