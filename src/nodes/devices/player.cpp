#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "dsp/playback.hpp"
#include "files/sound_reader.hpp"
#include "nodes/midi_message.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

constexpr std::int64_t max_samples = std::int64_t{1} << 27;

/// The first `channels` channels of a file, or all that it has, at `rate`.
Result<dsp::Sound> read_sound(const std::filesystem::path& path, double rate, int channels) {
  auto opened = SoundReader::open(path, rate);
  ORCHARD_TRY(opened);
  SoundReader& reader = **opened;
  dsp::Sound sound(std::min(channels, reader.channels()));
  const std::int64_t max_frames = max_samples / std::ssize(sound);
  if (reader.expected_frames() > max_frames) {
    return fail("it is too long for a player, which holds 512 MiB of samples", path.string(), 0,
                "a csd node can stream it with diskin2");
  }
  // The reader never gives more than its header promises, but for the resampler's rounding.
  const std::int64_t room = reader.expected_frames() + 1;
  constexpr int chunk_frames = 8192;
  std::vector<float*> ends(sound.size());
  for (auto& channel : sound) channel.reserve(room);
  for (std::int64_t done = 0; done < room;) {
    const int wanted = static_cast<int>(std::min<std::int64_t>(chunk_frames, room - done));
    for (std::size_t i = 0; i < sound.size(); ++i) {
      sound[i].resize(done + wanted);
      ends[i] = &sound[i][done];
    }
    auto count = reader.read(ends, wanted);
    ORCHARD_TRY(count);
    done += *count;
    for (auto& channel : sound) channel.resize(done);
    if (*count < wanted) break;
  }
  return sound;
}

class Player final : public Device {
 public:
  Player(const DeviceSetup& setup, int channels, dsp::Sound sound)
      : sample_rate_(setup.sample_rate),
        seconds_(static_cast<double>(sound.front().size()) / sample_rate_),
        channels_(channels),
        glide_(setup),
        playback_(std::move(sound), dsp::to_frames(dsp::glide_seconds, sample_rate_)) {}

  std::vector<Port> ports() const override {
    return {audio_out(channels_),
            event_in("play", PortType::trigger),
            event_in("stop", PortType::trigger),
            {"finished", PortType::trigger, Direction::output},
            event_in("midi", PortType::midi),
            control("rate", 1, {0.001, 16}, "", Curve::exponential),
            menu("loop", 0, {"off", "on"}),
            control("start", 0, {0, seconds_}, "s"),
            control("end", seconds_, {0, seconds_}, "s"),
            control("scale", 1, modulation_range),
            control("offset", 0, modulation_range)};
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    playback_.set({controls[rate], controls[loop] > 0, std::llround(controls[start] * sample_rate_),
                   std::llround(controls[end] * sample_rate_)},
                  frames);
    scale_.aim(controls[scale], frames);
    offset_.aim(controls[offset], frames);
  }

  void handle(const Event& event) noexcept override {
    if (event.port == stop) return finish();
    if (event.port == midi && read_midi(event.bytes()).kind != MidiMessage::Kind::note_on) return;
    // A sound that ends on this very frame has been played through.
    if (playback_.is_at_end()) finish();
    playback_.play();
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      if (playback_.is_at_end()) finish();
      for (; unsent_ > 0; --unsent_) slice.send(Event::trigger(slice.start + i, finished));
      const auto frame = playback_.next();
      const double gain = scale_.next();
      const double shift = offset_.next();
      for (int channel = 0; channel < channels_; ++channel) {
        const int source = source_channel(channel, static_cast<int>(frame.size()));
        slice.outputs[channel][i] =
            static_cast<float>(shift + (source < 0 ? 0 : gain * frame[source]));
      }
    }
    seconds_left_.store(playback_.frames_left() / sample_rate_, std::memory_order_relaxed);
  }

  bool is_idle() const noexcept override {
    return playback_.is_idle() && offset_.is_zero() && !scale_.is_moving();
  }

  std::optional<double> seconds_left() const noexcept override {
    return seconds_left_.load(std::memory_order_relaxed);
  }

 private:
  enum Id { out, play, stop, finished, midi, rate, loop, start, end, scale, offset };

  void finish() noexcept {
    if (!playback_.is_playing()) return;
    playback_.stop();
    ++unsent_;
  }

  double sample_rate_;
  double seconds_;
  int channels_;
  GlideTime glide_;
  dsp::Playback playback_;
  dsp::Glide scale_;
  dsp::Glide offset_;
  int unsent_ = 0;
  std::atomic<double> seconds_left_ = 0;
};

Result<std::unique_ptr<Device>> make_player(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  auto path = setup.file();
  ORCHARD_TRY(path);
  auto sound = read_sound(*path, setup.sample_rate, *channels);
  ORCHARD_TRY(sound);
  return std::make_unique<Player>(setup, *channels, std::move(*sound));
}

}  // namespace

DeviceType player_device() {
  return {{"player", "Plays a sound file.", FileKind::sound}, make_player};
}

}  // namespace orchard::nodes
