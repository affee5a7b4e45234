#include "session/reports.hpp"

#include <fmt/core.h>

#include <array>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"
#include "files/sound_reader.hpp"
#include "files/text.hpp"
#include "patch/patch_file.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_scope_frames = 8192;

/// JSON has no word for the rest.
double finite(double value) { return std::isfinite(value) ? value : 0; }

std::string samples(std::span<const float> values) {
  return json_list(values, [](float value) { return fmt::format("{:.4g}", finite(value)); });
}

std::string report_port(const Surveyed::Socket& socket) {
  const Port& port = socket.port;
  Fields fields;
  fields.text("name", port.name).text("type", std::string(name_of(port.type)));
  fields.text("direction", std::array{"in", "out", "both"}.at(static_cast<int>(port.direction)));
  if (port.type == PortType::audio) fields.number("channels", port.channels);
  if (!port.label.empty()) fields.text("label", port.label);
  if (!port.choices.empty()) fields.json("choices", json_list(port.choices, json_string));
  if (port.is_hidden) fields.flag("hidden", true);
  if (port.type != PortType::control) return fields.done();
  fields.number("value", constrain(port, port.default_value));
  fields.text("curve",
              std::array{"linear", "exponential", "integer"}.at(static_cast<int>(port.curve)));
  if (port.range) fields.number("min", port.range->min).number("max", port.range->max);
  if (port.skew != 1) fields.number("skew", port.skew);
  if (port.step > 0) fields.number("step", port.step);
  if (!port.unit.empty()) fields.text("unit", port.unit);
  return fields.done();
}

/// A patch's "about", or the first paragraph above a document.
std::string about_file(const fs::path& file) {
  const std::string text = read_text(file).value_or("");
  if (kind_of(file) == "patch") {
    const Patch patch = parse_patch(text).value_or(Patch());
    const auto about = patch.extras.find("about");
    return about != patch.extras.end() && about->second.starts_with('"') ? about->second : "\"\"";
  }
  std::string line;
  const std::size_t end = has_extension(file, ".csd") ? text.find('<') : 0;
  const std::string head = text.substr(0, std::min(end, text.find("\n\n")));
  for (const std::string_view word : words(head))
    line += (line.empty() ? "" : " ") + std::string(word);
  return json_string(line);
}

std::string about_type(std::string_view type) {
  static const std::map<std::string_view, const char*> lines{
      {"bounded-noise", "A random wander that keeps within its bounds."},
      {"chorus", "Thickens a sound with moving copies of it."},
      {"csd", "A Csound document of your own."},
      {"decoder", "Turns Ambisonics into sound for speakers or headphones."},
      {"delay", "An echo with feedback."},
      {"encoder", "Places a sound in an Ambisonic field."},
      {"envelope", "An attack, hold, decay, sustain and release for each note."},
      {"feedback", "Allows a loop of wires."},
      {"filter", "A resonant filter that is stable under any sweep."},
      {"fm4", "An FM synthesizer of four operators."},
      {"gain", "Makes a sound louder or softer."},
      {"lfo", "A slow wave to move a control."},
      {"matrix", "Routes any input to any output."},
      {"mesh-reverb", "A reverb made of a waveguide mesh."},
      {"mixer", "Adds sounds, each at its own level."},
      {"noise", "A source of noise."},
      {"notation", "Plays the notes of a MIDI file."},
      {"opcode", "One Csound opcode."},
      {"pan", "Places a sound between left and right."},
      {"patch", "Another patch."},
      {"pattern", "Plays a rhythm, with lists of notes."},
      {"player", "Plays a sound file."},
      {"saturator", "Soft distortion."},
      {"scope", "Shows a sound's waveform and spectrum."},
      {"synth", "A polyphonic synthesizer with unison voices."},
      {"tracker", "Plays sequences that are written in rows."},
      {"transport", "The tempo and position that patterns follow."},
      {"tube", "The resonance of a tube of any shape."},
      {"voices", "Plays many copies of one sound at once."}};
  return json_string(lines.contains(type) ? lines.at(type) : "");
}

}  // namespace

Fields& Fields::json(const std::string& key, std::string_view value) {
  const bool is_plain = std::ranges::all_of(key, is_word);
  fields_ += fields_.empty() ? "" : ",";
  fields_ += is_plain ? '"' + key + '"' : json_string(key);
  (fields_ += ':') += value;
  return *this;
}

Fields& Fields::text(const std::string& key, const std::string& value) {
  return json(key, std::ranges::all_of(value, is_word) ? '"' + value + '"' : json_string(value));
}

Fields& Fields::number(const std::string& key, double value) {
  return json(key, fmt::format("{}", finite(value)));
}

Fields& Fields::flag(const std::string& key, bool value) {
  return json(key, value ? "true" : "false");
}

Fields report_error(const Error& error, const Project& project) {
  Fields fields;
  std::string cause = error.cause;
  const std::string folder = (project.folder() / "").string();
  while (folder.size() > 1 && contains(cause, folder))
    cause.erase(cause.find(folder), folder.size());
  fields.text("cause", cause);
  const fs::path file = error.file;
  const std::string name = file.is_absolute() ? project.name_of(file) : error.file;
  if (!file.empty()) fields.text("file", name.empty() ? file.filename().string() : name);
  if (error.line > 0) fields.number("line", error.line);
  if (!error.hint.empty()) fields.text("hint", error.hint);
  return fields;
}

std::string report_node(const Surveyed& node, const Project& project, const Error* failure) {
  Fields fields;
  fields.json("ports", json_list(node.sockets, report_port));
  if (node.fault) failure = &*node.fault;
  if (failure != nullptr) fields.json("error", report_error(*failure, project).done());
  if (!node.file.empty()) {
    const std::string name = project.name_of(node.file);
    if (!name.empty()) fields.text("file", name).text("version", version_of(node.file));
    if (!project.holds(node.file)) fields.flag("readOnly", true);
  }
  if (node.inner) fields.json("patch", format_patch(*node.inner));
  return fields.done();
}

std::string report_reading(const Engine& engine, const Surveyed& node, const Reading& reading,
                           bool has_scope) {
  Fields values;
  for (const auto& [port, id] : node.sockets) {
    const auto value = engine.value(id);
    // A device may hold its controls as floats.
    if (value &&
        static_cast<float>(*value) != static_cast<float>(constrain(port, port.default_value)))
      values.number(port.name, *value);
  }
  Fields fields;
  fields.json("load", fmt::format("{:.3g}", finite(reading.load)));
  fields.json("peaks", samples(reading.peaks)).json("values", values.done());
  if (has_scope) {
    fields.json("scope", json_list(reading.scope, [](std::span<const float> channel) {
                  return samples(channel.last(std::min(channel.size(), max_scope_frames)));
                }));
  }
  return fields.done();
}

std::string report_palette(const Project& project) {
  const Registry& registry = project.registry();
  std::vector<std::string> types = registry.types();
  std::erase_if(types, [](const std::string& type) { return type.starts_with('.'); });
  const auto write = [&](const std::string& type) {
    const bool is_device = registry.device(type) != nullptr;
    const auto file = is_device ? std::nullopt : registry.library_file(type);
    return Fields()
        .text("name", type)
        .text("kind", is_device ? "device"
                      : file    ? "library"
                                : "core")
        .json("about", file ? about_file(*file) : about_type(type))
        .done();
  };
  return Fields().json("types", json_list(types, write)).done();
}

std::string report_table(std::span<const double> values, std::size_t points) {
  std::vector<double> shown(std::min(points, values.size()));
  for (std::size_t i = 0; i < values.size(); ++i) {
    double& most = shown[i * shown.size() / values.size()];
    if (std::abs(values[i]) > std::abs(most)) most = values[i];
  }
  return Fields()
      .number("size", static_cast<double>(values.size()))
      .json("values",
            json_list(shown, [](double value) { return fmt::format("{}", finite(value)); }))
      .done();
}

Result<std::string> report_waveform(const fs::path& file, int points) {
  auto opened = SoundReader::open(file);
  ORCHARD_TRY(opened);
  SoundReader& reader = **opened;
  const Frame frames = std::max<Frame>(reader.expected_frames(), 1);
  const Frame count = std::min<Frame>(points, frames);
  struct Outline {
    std::vector<float> min;
    std::vector<float> max;
  };
  std::vector<Outline> outlines(reader.channels());
  constexpr int chunk_frames = 4096;
  const AudioBuffer chunk(reader.channels(), chunk_frames);
  Frame done = 0;
  for (int size = chunk_frames; size == chunk_frames; done += size) {
    auto read = reader.read(chunk.channels(), chunk_frames);
    ORCHARD_TRY(read);
    size = *read;
    for (int channel = 0; channel < reader.channels(); ++channel) {
      auto& [min, max] = outlines[channel];
      for (int i = 0; i < size; ++i) {
        const float sample = chunk[channel][i];
        if (std::ssize(min) <= std::min(done + i, frames - 1) * count / frames) {
          min.push_back(sample);
          max.push_back(sample);
        }
        min.back() = std::min(min.back(), sample);
        max.back() = std::max(max.back(), sample);
      }
    }
  }
  const auto write = [](const Outline& outline) {
    return Fields().json("min", samples(outline.min)).json("max", samples(outline.max)).done();
  };
  return Fields()
      .number("seconds", static_cast<double>(done) / reader.sample_rate())
      .number("rate", reader.sample_rate())
      .json("channels", json_list(outlines, write))
      .done();
}

}  // namespace orchard::session
