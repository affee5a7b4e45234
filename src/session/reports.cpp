#include "session/reports.hpp"

#include <fmt/core.h>

#include <cmath>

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

/// Formats a number to `digits` significant digits. It goes straight to text, with no `Json` value,
/// since a scope sends many thousands at every tick.
std::string rounded(double value, int digits) {
  return fmt::format("{:.{}g}", std::isfinite(value) ? value : 0, digits);
}

Json report_samples(std::span<const float> values) {
  std::string text;
  for (const float value : values) text.append(text.empty() ? "" : ",").append(rounded(value, 4));
  return Json::verbatim("[" + text + "]");
}

Json report_port(const ListedNode::ListedPort& listed) {
  const Port& port = listed.port;
  Json fields = Json::object(
      {{"name", port.name}, {"type", name_of(port.type)}, {"direction", name_of(port.direction)}});
  if (port.type == PortType::audio) fields.set("channels", port.channels);
  if (!port.label.empty()) fields.set("label", port.label);
  if (!port.choices.empty()) fields.set("choices", Json::list_of(port.choices));
  if (port.is_hidden) fields.set("hidden", true);
  if (port.type != PortType::control) return fields;
  fields.set("value", report_number(constrain(port, port.default_value)));
  fields.set("curve", name_of(port.curve));
  if (port.range)
    fields.set("min", report_number(port.range->min)).set("max", report_number(port.range->max));
  if (port.skew != 1) fields.set("skew", report_number(port.skew));
  if (port.step > 0) fields.set("step", report_number(port.step));
  if (!port.unit.empty()) fields.set("unit", port.unit);
  return fields;
}

/// The options that the inspector offers before they are set.
Json offered_options(const ListedNode& node) {
  Json names = Json::list();
  for (const BuiltNode::Option& option : node.options) {
    if (std::ranges::count(node.type->description.advanced_options, option.name) == 0)
      names.push(option.name);
  }
  return names;
}

/// The kinds of file that the page offers, by the names that `kind_of` gives them.
Json file_kinds(FileKind kind) {
  Json kinds = Json::list();
  if (kind == FileKind::sound) kinds.push("sound");
  if (kind == FileKind::document || kind == FileKind::document_or_patch) kinds.push("code");
  if (kind == FileKind::patch || kind == FileKind::document_or_patch) kinds.push("patch");
  return kinds;
}

/// A patch's "about", or the first paragraph above a document.
std::string about_file(const fs::path& file) {
  const std::string text = read_text(file).value_or("");
  if (kind_of(file) == "patch") return parse_patch(text).value_or(Patch()).options["about"].text();
  std::string line;
  const std::size_t end = has_extension(file, ".csd") ? text.find('<') : 0;
  const std::string head = text.substr(0, std::min(end, text.find("\n\n")));
  for (const std::string_view word : words(head))
    line += (line.empty() ? "" : " ") + std::string(word);
  return line;
}

}  // namespace

Json report_number(double value) { return Json::shortest(std::isfinite(value) ? value : 0); }

Json report_error(const Error& error, const Project& project) {
  Json fields = Json::object();
  std::string cause = error.cause;
  const std::string folder = (project.folder() / "").string();
  while (folder.size() > 1 && contains(cause, folder))
    cause.erase(cause.find(folder), folder.size());
  fields.set("cause", cause);
  const fs::path file = error.file;
  const std::string name = file.is_absolute() ? project.name_of(file) : error.file;
  if (!file.empty()) fields.set("file", name.empty() ? file.filename().string() : name);
  if (error.line > 0) fields.set("line", error.line);
  if (!error.hint.empty()) fields.set("hint", error.hint);
  return fields;
}

Json report_node(const ListedNode& node, const Project& project, const Error* failure) {
  Json fields = Json::object();
  fields.set("ports", Json::list_of(node.ports, report_port)).set("options", offered_options(node));
  if (node.fault) failure = &*node.fault;
  if (failure != nullptr) fields.set("error", report_error(*failure, project));
  if (!node.file.empty()) {
    const std::string name = project.name_of(node.file);
    if (!name.empty()) fields.set("file", name).set("version", version_of(node.file));
    if (!project.holds(node.file)) fields.set("readOnly", true);
  }
  if (node.inner) fields.set("patch", Json::verbatim(format_patch(*node.inner)));
  return fields;
}

Json report_reading(const Engine& engine, const ListedNode& node, const Reading& reading,
                    bool has_scope) {
  Json values = Json::sorted_object();
  for (const auto& [port, id] : node.ports) {
    const auto value = engine.value(id);
    // A device may hold its controls as floats.
    if (value &&
        static_cast<float>(*value) != static_cast<float>(constrain(port, port.default_value)))
      values.set(port.name, report_number(*value));
  }
  Json fields = Json::object();
  fields.set("load", Json::verbatim(rounded(reading.load, 3)));
  fields.set("peaks", report_samples(reading.peaks)).set("values", values);
  if (has_scope) {
    fields.set("scope", Json::list_of(reading.scope, [](std::span<const float> channel) {
                 return report_samples(channel.last(std::min(channel.size(), max_scope_frames)));
               }));
  }
  return fields;
}

Json report_palette(const Project& project) {
  const Registry& registry = project.registry();
  Json types = Json::list();
  for (const std::string& name : registry.names()) {
    if (name.starts_with('.')) continue;
    const NodeType& type = registry.type(name);
    const bool is_library = type.origin == NodeType::Origin::library;
    Json fields =
        Json::object({{"name", name},
                      {"kind", is_library                                ? "library"
                               : type.origin == NodeType::Origin::device ? "device"
                                                                         : "core"},
                      {"about", is_library ? about_file(registry.library_file(name).value_or(""))
                                           : type.description.summary}});
    if (type.description.file != FileKind::none)
      fields.set("files", file_kinds(type.description.file));
    types.push(std::move(fields));
  }
  return Json::object({{"types", types}});
}

Json report_table(std::span<const double> values, std::size_t points) {
  std::vector<double> shown(std::min(points, values.size()));
  for (std::size_t i = 0; i < values.size(); ++i) {
    double& most = shown[i * shown.size() / values.size()];
    if (std::abs(values[i]) > std::abs(most)) most = values[i];
  }
  return Json::object({{"size", values.size()}, {"values", Json::list_of(shown, report_number)}});
}

Result<Json> report_waveform(const fs::path& file, int points) {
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
    return Json::object(
        {{"min", report_samples(outline.min)}, {"max", report_samples(outline.max)}});
  };
  return Json::object({{"seconds", report_number(static_cast<double>(done) / reader.sample_rate())},
                       {"rate", report_number(reader.sample_rate())},
                       {"channels", Json::list_of(outlines, write)}});
}

}  // namespace orchard::session
