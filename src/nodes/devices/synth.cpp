#include "dsp/oscillators/synth.hpp"

#include "nodes/midi_message.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

class Synth final : public Device {
 public:
  explicit Synth(const DeviceSetup& setup)
      : rate_(setup.sample_rate), glide_(setup), synth_(rate_) {}

  std::vector<Port> ports() const override {
    return with_envelope(
        {event_in("midi", PortType::midi), audio_out(2),
         menu("wave", 1, {"sine", "saw", "square", "triangle"}),
         control("unison", 1, {1, dsp::Unison::max_voices}, "voices", Curve::integer),
         control("detune", 15, {0, 100}, "cents"), control("width", 0.5, {0, 1}),
         control("transpose", 0, {-48, 48}, "semitones"),
         control("bend-range", 2, {0, 48}, "semitones"), control("velocity", 1, {0, 1}),
         gain_control("gain", 0.2)});
  }

  void update(std::span<const double> controls) noexcept override {
    sensitivity_ = controls[velocity];
    synth_.set({.wave = static_cast<dsp::Wave>(controls[wave]),
                .unison = static_cast<int>(controls[unison]),
                .detune_cents = controls[detune],
                .width = controls[width],
                .gain = controls[gain],
                .transpose_semitones = controls[transpose],
                .bend_semitones = controls[bend_range],
                .envelope = envelope_shape(controls, rate_)},
               glide_.next());
  }

  void handle(const Event& event) noexcept override {
    using Kind = MidiMessage::Kind;
    const auto [kind, channel, key, amount] = read_midi(event.bytes());
    switch (kind) {
      case Kind::note_on:
        return synth_.notes().press(channel, key, 1 - sensitivity_ * (1 - amount));
      case Kind::note_off:
        return synth_.notes().lift(channel, key);
      case Kind::bend:
        return synth_.bend(channel, amount);
      case Kind::pedal:
        return synth_.notes().pedal(channel, amount > 0);
      case Kind::sound_off:
        return synth_.notes().silence(channel);
      case Kind::reset:
        synth_.bend(channel, 0);
        return synth_.notes().pedal(channel, false);
      case Kind::notes_off:
        return synth_.notes().lift_all(channel);
      case Kind::wheel:
      case Kind::program:
      case Kind::other:
        return;
    }
  }

  void process(Slice& slice) noexcept override {
    synth_.process(output(slice, 0), output(slice, 1));
  }

  bool is_idle() const noexcept override { return synth_.is_idle(); }

 private:
  enum Id { midi, out, wave, unison, detune, width, transpose, bend_range, velocity, gain };

  double rate_;
  double sensitivity_ = 1;
  GlideTime glide_;
  dsp::Synth synth_;
};

Result<std::unique_ptr<Device>> make_synth(DeviceSetup& setup) {
  return std::make_unique<Synth>(setup);
}

}  // namespace

DeviceType synth_device() {
  return {{"synth", "A polyphonic synthesizer with unison voices."}, make_synth};
}

}  // namespace orchard::nodes
