#include "dsp/envelope.hpp"

#include <algorithm>
#include <array>
#include <bitset>

#include "nodes/midi_message.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Envelope final : public Device {
 public:
  explicit Envelope(const DeviceSetup& setup)
      : rate_(setup.sample_rate), period_(setup.period_frames), glide_(setup) {}

  std::vector<Port> ports() const override {
    return with_envelope({audio_out(1), value_out(), event_in("trigger", PortType::trigger),
                          event_in("start", PortType::trigger), event_in("stop", PortType::trigger),
                          event_in("midi", PortType::midi), control("scale", 1, modulation_range),
                          control("offset", 0, modulation_range)});
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    shape_ = envelope_shape(controls, rate_);
    scale_.aim(controls[scale], frames);
    offset_.aim(controls[offset], frames);
  }

  void handle(const Event& event) noexcept override {
    if (event.port == midi) return play(read_midi(event.bytes()));
    if (event.port == stop) return envelope_.release(shape_.release);
    envelope_.start(shape_, event.port == trigger);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      const double sample = offset_.next() + scale_.next() * envelope_.level();
      if (i == 0) slice.controls[value] = sample;
      slice.outputs[0][i] = static_cast<float>(sample);
      envelope_.skip(1, shape_);
    }
    if (slice.start % period_ == 0) has_shown_zero_ = slice.controls[value] == 0;
  }

  // `value` is read only at the start of a period, and must not be left short of zero.
  bool is_idle() const noexcept override {
    return has_shown_zero_ && envelope_.is_done() && offset_.is_zero() && !scale_.is_moving();
  }

 private:
  enum Id { out, value, trigger, start, stop, midi, scale, offset };

  struct Channel {
    std::bitset<128> keys;
    bool has_pedal = false;
    bool holds = false;
  };

  [[nodiscard]] bool is_held() const noexcept {
    return std::any_of(channels_.begin(), channels_.end(),
                       [](const Channel& channel) { return channel.holds; });
  }

  void play(const MidiMessage& message) noexcept {
    using Kind = MidiMessage::Kind;
    const Kind kind = message.kind;
    const bool was_held = is_held();
    Channel& channel = channels_[message.channel];
    if (kind == Kind::note_on) envelope_.start(shape_);
    if (kind == Kind::note_on || kind == Kind::note_off) {
      channel.keys[message.key] = kind == Kind::note_on;
    }
    if (kind == Kind::pedal || kind == Kind::reset) channel.has_pedal = message.amount > 0;
    if (kind == Kind::notes_off || kind == Kind::sound_off) channel.keys.reset();
    channel.holds =
        channel.keys.any() || (channel.holds && channel.has_pedal && kind != Kind::sound_off);
    if (was_held && !is_held()) envelope_.release(shape_.release);
  }

  double rate_;
  int period_;
  GlideTime glide_;
  dsp::EnvelopeShape shape_;
  dsp::Envelope envelope_;
  dsp::Glide scale_;
  dsp::Glide offset_;
  std::array<Channel, 16> channels_;
  bool has_shown_zero_ = true;
};

Result<std::unique_ptr<Device>> make_envelope(DeviceSetup& setup) {
  return std::make_unique<Envelope>(setup);
}

}  // namespace

DeviceType envelope_device() {
  return {{"envelope", "An attack, hold, decay, sustain and release for each note."},
          make_envelope};
}

}  // namespace orchard::nodes
