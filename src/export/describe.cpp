#include "export/describe.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"
#include "csound/document/layout.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/document.hpp"
#include "patch/patch_file.hpp"
#include "plugin/runtime/records.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;
using csound::Panel;

// A document that is loaded without a patch becomes a node called main.
constexpr std::string_view document_prefix = "main.";

Description basic_description(const fs::path& input, const Panel& panel) {
  Description description;
  description.name = input.stem().string();
  description.id = panel.id;
  description.title = panel.title.empty() ? description.name : panel.title;
  description.maker = panel.maker.empty() ? "Orchard" : panel.maker;
  description.copyright = panel.copyright.empty() ? "None" : panel.copyright;
  description.tail_seconds = panel.tail_seconds;
  return description;
}

class Describer {
 public:
  Describer(const Engine& engine, const fs::path& input, const Panel& panel,
            std::vector<Error>& warnings)
      : engine_(engine), input_(input), panel_(panel), warnings_(warnings) {}

  Result<Description> run(const Values& values) {
    const Info info = engine_.info();
    result_.inputs = info.input_channels;
    result_.outputs = info.output_channels;
    result_.latency_frames = info.latency_frames;
    result_.values = values;
    if (is_document_) result_.restarts = {"main.play"};
    for (const Port& port : info.ports) add(port);
    result_.midi_inputs = midi_ports(info, "midi");
    result_.midi_outputs = midi_ports(info, "midi-out");
    std::ranges::stable_partition(result_.parameters,
                                  [](const Parameter& p) { return !p.is_meter(); });

    std::map<std::uint32_t, std::string> names;
    for (const Parameter& parameter : result_.parameters) {
      const std::string& name = parameter.port.name;
      const auto [other, is_new] = names.emplace(parameter.id(), name);
      if (is_new) continue;
      return fail(
          fmt::format("'{}' and '{}' would have the same parameter id", other->second, name),
          input_.string(), 0, "rename one of them");
    }
    return std::move(result_);
  }

 private:
  /// The addresses for a host's MIDI. If the patch exposes a port of this name, they are that port
  /// and the MIDI map's. Otherwise they are the ports of every node that uses MIDI.
  [[nodiscard]] std::vector<std::string> midi_ports(const Info& info,
                                                    const std::string& name) const {
    std::vector<std::string> addresses;
    for (const Port& port : info.ports) {
      if (port.type != PortType::midi) continue;
      if (port.name == name) {
        addresses = {name};
        const auto map = engine_.find_port("map." + name);
        if (map && *map != *engine_.find_port(name)) addresses.push_back("map." + name);
        break;
      }
      if (port.name.ends_with('.' + name) && !port.is_hidden) addresses.push_back(port.name);
    }
    return addresses;
  }

  /// Records the port if the host fills it, as it does the transport's, and says whether it did.
  bool add_host_channel(const Port& port) {
    const std::string_view name = Address(port.name).port;
    if (port.type != PortType::control || !port.is_input()) return false;
    if (name == "IS_A_PLUGIN") result_.values[port.name] = 1.0;
    const auto* found = std::ranges::find(csound::transport_channels, name);
    if (found == csound::transport_channels.end()) return name == "IS_A_PLUGIN";
    result_.transport[port.name] = static_cast<int>(found - csound::transport_channels.begin());
    // These values stay if the host has no transport.
    result_.values[port.name] = name == "HOST_BPM"             ? 120.0
                                : name.starts_with("TIME_SIG") ? 4.0
                                                               : 0.0;
    return true;
  }

  void add(const Port& port) {
    if (add_host_channel(port) || (!is_document_ && contains(port.name, "."))) return;
    Parameter parameter{port, port.name};
    Port& shown = parameter.port;
    if (is_document_) shown.name.erase(0, document_prefix.size());
    // A patch's maker chose the name, and may have exposed one port of several nodes.
    if (!is_document_) shown.label.clear();
    if (is_document_ && (port.is_hidden || port.type == PortType::trigger)) return;

    const bool is_menu = port.type == PortType::text && port.choices.size() > 1;
    if (is_menu || (port.type == PortType::trigger && port.is_input())) {
      shown.range = Range{0, is_menu ? static_cast<double>(port.choices.size() - 1) : 1};
      shown.curve = Curve::integer;
      shown.direction = Direction::input;
    } else if (port.type != PortType::control || !find_range(shown)) {
      return;
    }
    // A value given for this port, under any of its names, has become the parameter's default.
    std::erase_if(result_.values, [&](const auto& given) {
      if (engine_.find_port(given.first).value_or(-1) != *engine_.find_port(port.name))
        return false;
      const auto* text = std::get_if<std::string>(&given.second);
      if (is_menu && text != nullptr)
        shown.default_value = parameter.from_text(*text).value_or(shown.default_value);
      return true;
    });
    shown.default_value = std::clamp(shown.default_value, parameter.min(), parameter.max());
    if (const auto* control = control_of(shown)) parameter.group = control->group;
    result_.parameters.push_back(std::move(parameter));
  }

  [[nodiscard]] const Panel::Control* control_of(const Port& port) const {
    for (const Panel::Control& control : panel_.controls) {
      if ((is_document_ ? csound::port_name(control.port.name) : control.port.name) == port.name)
        return &control;
    }
    return nullptr;
  }

  /// Gives the port a range if it has none. Returns false if it is better left out of the plugin.
  bool find_range(Port& port) {
    const Panel::Control* listed = control_of(port);
    const bool is_listed = listed != nullptr && listed->is_offered;
    if (is_listed && !is_document_) port.range = listed->port.range;
    if (port.range) return true;
    // A channel that the document both writes and reads is a bus of its own.
    const bool is_private = port.direction == Direction::both || panel_.has_widgets ||
                            (panel_.has_tags && port.is_input());
    if (is_document_ && is_private && !is_listed) return false;
    port.range =
        Range{std::min(0.0, 2 * port.default_value), std::max(1.0, 2 * port.default_value)};
    warnings_.push_back(
        {fmt::format("'{}' has no range, so the plugin offers {} to {}", port.name, port.range->min,
                     port.range->max),
         input_.string(), 0,
         is_document_ ? "declare one with chn_k" : R"(give one in "plugin": {"ranges")"});
    return true;
  }

  const Engine& engine_;
  const fs::path& input_;
  const Panel& panel_;
  const bool is_document_ = !is_patch(input_);
  std::vector<Error>& warnings_;
  Description result_ = basic_description(input_, panel_);
};

}  // namespace

Result<Panel> read_panel(const fs::path& input, bool allow_system) {
  if (!is_patch(input)) {
    std::vector<fs::path> files;
    const auto document = csound::read_document(input, allow_system, files);
    if (!document) return fail(document.error());
    return (*document)->panel;
  }
  auto file = read_patch_file(input);
  ORCHARD_TRY(file);
  const Json& options = file->patch.options;
  auto panel = parse_plugin_key(options.contains("plugin") ? options["plugin"] : Json::object());
  if (!panel) return fail(panel.error().cause, file->name, find_json_line(file->text, {"plugin"}));
  return panel;
}

Result<Description> describe(const Engine& engine, const fs::path& input, const Panel& panel,
                             const Values& values, std::vector<Error>& warnings) {
  return Describer(engine, input, panel, warnings).run(values);
}

Result<std::optional<Description>> describe_tagged(const fs::path& path) {
  auto text = read_text(path);
  ORCHARD_TRY(text);
  const std::string lowered = to_lower(*text);
  if (!contains(lowered, "<csladspa") && !contains(lowered, "<csvstfx")) return std::nullopt;
  std::vector<fs::path> files;
  auto document = csound::read_document(path, false, files);
  ORCHARD_TRY(document);
  const Panel& panel = (*document)->panel;
  if (!panel.has_tags) return std::nullopt;

  const double channels = (*document)->orchestra.setting("nchnls").value_or(1);
  if (!(channels >= 1 && channels <= 256)) {
    return fail("nchnls must be a plain number from 1 to 256", path.string());
  }
  Description description = basic_description(path, panel);
  description.inputs = description.outputs = static_cast<int>(channels);
  description.entry = fs::absolute(path).string();
  for (const Panel::Control& control : panel.controls) {
    if (!control.is_tagged) continue;
    description.parameters.push_back(
        {control.port, std::string(document_prefix) + csound::port_name(control.port.name)});
  }
  return description;
}

}  // namespace orchard::plugin
