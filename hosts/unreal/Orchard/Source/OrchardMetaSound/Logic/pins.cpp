#include "Logic/pins.hpp"

#include <algorithm>

namespace orchard::unreal {
namespace {

constexpr int numbered_inputs = 8;
constexpr int numbered_outputs = 4;
constexpr std::size_t max_name_bytes = 200;  // Unreal asserts on a very long name

void add_row(std::vector<Pin>& pins, int count, const Pin& model) {
  for (int index = 0; index < count; ++index) {
    pins.emplace_back(model).name += " " + std::to_string(index);
  }
}

std::vector<Pin> first_pins(const std::string& file, int inputs, int outputs) {
  std::vector<Pin> pins{
      {"Play", "Starts the sound, or starts it again.", PinType::trigger, Role::play},
      {"Stop", "Stops the sound, and fires On Finished.", PinType::trigger, Role::stop},
      {"File", "A document or an .orchard patch in the sound folder. The next Play starts it.",
       PinType::text, Role::file, true, 0, file},
      {"On Finished", "Fires when the sound ends, is stopped, or cannot start.", PinType::trigger,
       Role::finished, false}};
  add_row(pins, inputs, {"In Audio", "An input channel.", PinType::audio, Role::audio});
  add_row(pins, outputs, {"Out Audio", "An output channel.", PinType::audio, Role::audio, false});
  return pins;
}

std::vector<Pin> event_pins() {
  return {{"Send Score", "Sends the lines in Score.", PinType::trigger, Role::send_score},
          {"Score", "Score lines, such as: i 1 0 2 440", PinType::text, Role::score},
          {"Note On", "Starts Note.", PinType::trigger, Role::note_on},
          {"Note Off", "Ends Note.", PinType::trigger, Role::note_off},
          {"Note", "A MIDI key, from 0 to 127.", PinType::number, Role::note, true, 60},
          {"Velocity", "From 1 to 127.", PinType::number, Role::velocity, true, 100},
          {"Channel", "A MIDI channel, from 1 to 16.", PinType::number, Role::channel, true, 1}};
}

/// Chooses a pin name that is not yet taken. Unreal's names ignore case, and "None" is reserved.
std::string free_name(const NamedPort& port, const std::vector<Pin>& pins,
                      const std::vector<Pin>& later) {
  const auto is_taken = [&](const std::string& name) {
    const std::string key = folded(name);
    const auto is_same = [&](const Pin& pin) { return folded(pin.name) == key; };
    return key.empty() || key == "none" || std::any_of(pins.begin(), pins.end(), is_same) ||
           std::any_of(later.begin(), later.end(), is_same);
  };
  std::size_t size = std::min(port.name.size(), max_name_bytes);
  while (size > 0 && (static_cast<unsigned char>(port.name[size]) & 0xC0U) == 0x80U) --size;
  std::string stem = port.name.substr(0, size);
  if (!port.is_input && is_taken(stem)) stem += " Out";
  std::string name = stem;
  for (int count = 2; is_taken(name); ++count) name = stem + " " + std::to_string(count);
  return name;
}

}  // namespace

NodeSpec numbered_node(int channels) {
  std::vector<Pin> pins = first_pins("", channels, channels);
  add_row(pins, numbered_inputs,
          {"In Control", "The channel of this name, or else the sound's inputs in order.",
           PinType::number, Role::numbered});
  add_row(pins, numbered_outputs,
          {"Out Control", "The channel of this name, or else the sound's outputs in order.",
           PinType::number, Role::numbered, false});
  for (const Pin& pin : event_pins()) pins.push_back(pin);
  const std::string count = std::to_string(channels);
  return {"Csound", count, "Csound (" + count + ")", pins};
}

NodeSpec named_node(const std::string& title, const std::string& file, int input_channels,
                    int output_channels, const std::vector<NamedPort>& ports, bool fast) {
  std::vector<Pin> pins = first_pins(file, input_channels, output_channels);
  const std::vector<Pin> later = event_pins();
  for (const NamedPort& port : ports) {
    pins.push_back({free_name(port, pins, later), port.name, port.type, Role::named, port.is_input,
                    port.default_number, "", port.name});
  }
  pins.insert(pins.end(), later.begin(), later.end());
  return {file, "Exported", title, pins, fast};
}

std::string folded(std::string text) {
  for (char& letter : text) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return text;
}

}  // namespace orchard::unreal
