#include "core/errors.hpp"
#include "core/strings.hpp"
#include "dsp/fm/fm_converter.hpp"
#include "dsp/fm/fm_keyboard.hpp"
#include "dsp/fm/fm_sysex.hpp"
#include "files/text.hpp"
#include "nodes/midi_message.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

using dsp::FmGesture;
using dsp::FmSysex;
using dsp::FmVoice;

std::vector<std::string> choices_of(const dsp::FmParameter& parameter) {
  const std::string_view name = parameter.name;
  if (name == "algorithm") {
    return {"4>3>2>1",  "(4+3)>2>1",   "(3>2 + 4)>1", "(4>3 + 2)>1",
            "4>3, 2>1", "4>(3, 2, 1)", "4>3, 2, 1",   "4, 3, 2, 1"};
  }
  if (name == "wave") {
    return {"sine",        "peaked",        "half sine",      "half peaked",
            "double sine", "double peaked", "rectified sine", "rectified peaked"};
  }
  if (name == "lfo-wave") return {"saw", "square", "triangle", "random"};
  if (parameter.max == 1) return {"off", "on"};
  return {};
}

Port parameter_port(int index) {
  const dsp::FmParameter parameter = FmVoice::parameter(index);
  const double min = parameter.shown_min;
  Port port =
      control(parameter.name, min + parameter.fallback, {min, min + parameter.max},
              index == FmVoice::transpose || index == FmVoice::bend_range ? "semitones" : "",
              Curve::integer);
  port.choices = choices_of(parameter);
  port.label = parameter.label;
  if (index >= FmVoice::common_count) {
    const std::string op = std::to_string((index - FmVoice::common_count) / FmVoice::own_count + 1);
    port.name = "op" + op + "-" + port.name;
    port.label = "Operator " + op + " " + port.label;
  }
  return port;
}

/// A four-operator FM synthesizer. With a file, its last control is a menu of the file's voices.
/// With none, it has a control for each parameter of one voice.
class Fm4 final : public Device {
 public:
  Fm4(const DeviceSetup& setup, std::vector<FmVoice> voices)
      : rate_(setup.sample_rate),
        saved_voices_(static_cast<int>(voices.size())),
        bank_(std::move(voices)),
        glide_(setup),
        converter_(rate_) {
    bank_.reserve(FmSysex::bank_size);
  }

  std::vector<Port> ports() const override {
    const Range brightnesses{FmGesture::min_brightness, FmGesture::max_brightness};
    std::vector<Port> ports{event_in("midi", PortType::midi),
                            audio_out(1),
                            gain_control("gain", 0.25),
                            control("tune", 0, {-48, 48}, "semitones"),
                            control("brightness", 0, brightnesses, "dB"),
                            labelled("Converter filters", menu("converter", 1, {"off", "on"}))};
    std::vector<std::string> names;
    for (int i = 0; i < saved_voices_; ++i) {
      const std::string_view name(bank_[i].name.data(), bank_[i].name.size());
      names.emplace_back(trim(std::to_string(i + 1) + " " + std::string(trim(name))));
    }
    if (saved_voices_ > 0) ports.push_back(menu("voice", 1, names, 1));
    for (int i = 0; saved_voices_ == 0 && i < FmVoice::size; ++i) {
      ports.push_back(parameter_port(i));
    }
    return ports;
  }

  void update(std::span<const double> controls) noexcept override {
    const int frames = glide_.next();
    gain_.aim(controls[gain], frames);
    converted_.aim(controls[converter], frames);
    for (FmGesture& gesture : keyboard_.gestures) {
      gesture.semitones = controls[tune];
      gesture.brightness = controls[brightness];
    }
    if (saved_voices_ > 0) {
      const auto number = static_cast<int>(controls[rest]);
      if (std::exchange(chosen_, number) != number) voice_ = bank_[number - 1];
      return;
    }
    // Only the controls that have moved are applied, since MIDI may have loaded another voice that
    // the others must not overwrite.
    for (int i = 0; i < FmVoice::size; ++i) {
      const double shown = controls[rest + i];
      if (shown == panel_.shown(i)) continue;
      panel_.set_shown(i, shown);
      voice_.set_shown(i, shown);
      keyboard_.edit(i, shown);
    }
  }

  void handle(const Event& event) noexcept override {
    using Kind = MidiMessage::Kind;
    if (event.bytes()[0] == 0xF0) return receive(event.bytes());
    const auto [kind, channel, key, amount] = read_midi(event.bytes());
    FmGesture& gesture = keyboard_.gestures[channel];
    if (kind == Kind::note_on) {
      const double seconds = static_cast<double>(std::max<Frame>(event.frame, 0)) / rate_;
      keyboard_.press(channel, key,
                      {voice_, static_cast<double>(key), 127 * amount, rate_, seconds},
                      voice_[FmVoice::mono] != 0);
    }
    if (kind == Kind::note_off) keyboard_.lift(channel, key);
    if (kind == Kind::notes_off) keyboard_.lift(channel, -1);
    if (kind == Kind::sound_off) keyboard_.silence(channel);
    if (kind == Kind::pedal || kind == Kind::reset) keyboard_.pedal(channel, amount > 0);
    if (kind == Kind::bend || kind == Kind::reset) gesture.bend = amount;
    if (kind == Kind::wheel || kind == Kind::reset) gesture.wheel = amount;
    if (kind == Kind::program && key < std::ssize(bank_)) voice_ = bank_[key];
  }

  void process(Slice& slice) noexcept override {
    keyboard_.process(output(slice, 0));
    for (float& sample : output(slice, 0)) {
      const double change = converter_.next(sample) - sample;
      sample = static_cast<float>(gain_.next() * (sample + converted_.next() * change));
    }
  }

  bool is_idle() const noexcept override {
    return keyboard_.is_idle() && converter_.is_idle() && !gain_.is_moving() &&
           !converted_.is_moving();
  }

 private:
  enum Id { midi, out, gain, tune, brightness, converter, rest };

  void receive(std::span<const std::uint8_t> message) noexcept {
    if (sysex_.read(message) != FmSysex::Outcome::voices) return;
    const auto voices = sysex_.voices();
    voice_ = voices[0];
    if (voices.size() == 1) return;
    bank_.resize(std::max(bank_.size(), voices.size()));  // within what was reserved
    std::ranges::copy(voices, bank_.begin());
    voice_ = bank_[std::max(chosen_, 1) - 1];
  }

  double rate_;
  int saved_voices_;
  int chosen_ = 0;
  std::vector<FmVoice> bank_;
  FmVoice panel_ = FmVoice::plain();
  FmVoice voice_ = panel_;
  FmSysex sysex_;
  GlideTime glide_;
  dsp::FmKeyboard keyboard_;
  dsp::FmConverter converter_;
  dsp::Glide gain_;
  dsp::Glide converted_;
};

Result<std::unique_ptr<Device>> make_fm4(DeviceSetup& setup) {
  const auto path = setup.file();
  if (!path) return std::make_unique<Fm4>(setup, std::vector<FmVoice>());
  auto bytes = read_bytes(*path);
  ORCHARD_TRY(bytes);
  dsp::FmFile file = dsp::read_fm_file(*bytes);
  if (!file.fault.empty()) return fail(file.fault, path->string());
  return std::make_unique<Fm4>(setup, std::move(file.voices));
}

}  // namespace

DeviceType fm4_device() { return {{"fm4", "An FM synthesizer of four operators."}, make_fm4}; }

}  // namespace orchard::nodes
