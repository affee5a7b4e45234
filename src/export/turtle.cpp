#include "export/turtle.hpp"

#include <fmt/core.h>

#include <map>

#include "core/strings.hpp"
#include "files/json.hpp"

namespace orchard::plugin {
namespace {

constexpr const char* prefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix props: <http://lv2plug.in/ns/ext/port-props#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .

)";

/// Every escape that JSON uses is valid in Turtle too.
std::string literal(const std::string& text) { return json_string(text); }

std::string plain_symbol(std::string name) {
  std::ranges::replace_if(
      name, [](char letter) { return !is_word(letter); }, '_');
  return is_digit(name[0]) || name.starts_with("orchard_") ? '_' + name : name;
}

/// Hosts save values by symbol, so it is the name itself wherever that can be.
std::string symbol_of(const Parameter& parameter, const Description& description) {
  std::string symbol = plain_symbol(parameter.port.name);
  const auto shares_it = [&](const Parameter& other) {
    return &other != &parameter && plain_symbol(other.port.name) == symbol;
  };
  if (symbol != parameter.port.name && std::ranges::any_of(description.parameters, shares_it)) {
    symbol += fmt::format("_{:08x}", parameter.id());
  }
  return symbol;
}

std::string unit_of(const std::string& unit) {
  static const std::map<std::string, std::string> known{
      {"Hz", "hz"}, {"kHz", "khz"}, {"dB", "db"},          {"s", "s"},
      {"ms", "ms"}, {"%", "pc"},    {"cents", "cent"},     {"semitones", "semitone12TET"},
      {"m", "m"},   {"BPM", "bpm"}, {"degrees", "degree"}, {"octaves", "oct"}};
  if (const auto found = known.find(unit); found != known.end()) return "units:" + found->second;
  // Hosts hand `render` to printf.
  std::string format = "%f ";
  for (const char letter : unit) format.append(letter == '%' ? 2 : 1, letter);
  return fmt::format("[ a units:Unit ; rdfs:label {0} ; units:symbol {0} ; units:render {1} ]",
                     literal(unit), literal(format));
}

std::string port_properties(const Parameter& parameter) {
  const Port& port = parameter.port;
  std::string text =
      fmt::format("lv2:minimum {} ; lv2:maximum {}", parameter.min(), parameter.max());
  const auto add = [&](const std::string& fact) { text += " ;\n    " + fact; };
  if (port.is_input()) add(fmt::format("lv2:default {}", port.default_value));
  if (!port.unit.empty()) add("units:unit " + unit_of(port.unit));
  if (parameter.is_whole()) add("lv2:portProperty lv2:integer");
  if (parameter.is_switch()) add("lv2:portProperty lv2:toggled");
  if (port.type == PortType::trigger) add("lv2:portProperty props:trigger");
  if (!parameter.is_whole() && parameter.steps() > 0)
    add(fmt::format("props:rangeSteps {}", parameter.steps() + 1));
  if (parameter.leans_low() && parameter.min() > 0) add("lv2:portProperty props:logarithmic");
  if (!port.choices.empty()) add("lv2:portProperty lv2:enumeration");
  double value = parameter.min();
  for (const std::string& choice : port.choices) {
    add(fmt::format("lv2:scalePoint [ rdfs:label {} ; rdf:value {} ]", literal(choice), value++));
  }
  return text;
}

}  // namespace

std::string lv2_manifest(const Description& description) {
  return fmt::format("{}<{}> a lv2:Plugin ;\n  lv2:binary <{}> ;\n  rdfs:seeAlso <{}> .\n",
                     prefixes, description.lv2_uri(), lv2_binary_name, lv2_data_name);
}

std::string lv2_data(const Description& description) {
  std::string text = fmt::format(
      "{}<{}> a lv2:Plugin, doap:Project{} ;\n  doap:name {} ;\n  doap:maintainer [ a foaf:Person "
      "; foaf:name {} "
      "] ;\n"
      "  lv2:optionalFeature lv2:hardRTCapable, urid:map",
      prefixes, description.lv2_uri(),
      description.is_instrument() ? ", lv2:InstrumentPlugin"
      : description.inputs == 0   ? ", lv2:GeneratorPlugin"
                                  : "",
      literal(description.title), literal(description.maker));
  int index = 0;
  const auto add = [&](const char* kind, bool is_input, const std::string& symbol,
                       const std::string& name, const std::string& facts) {
    text += fmt::format(
        " ;\n  lv2:port [\n    a {}, lv2:{}Port ;\n    lv2:index {} ; lv2:symbol \"{}\" ; lv2:name "
        "{}{}\n  ]",
        kind, is_input ? "Input" : "Output", index++, symbol, literal(name),
        facts.empty() ? "" : " ;\n    " + facts);
  };
  for (int i = 1; i <= description.inputs; ++i) {
    add("lv2:AudioPort", true, fmt::format("orchard_in{}", i), fmt::format("In {}", i), {});
  }
  for (int i = 1; i <= description.outputs; ++i) {
    add("lv2:AudioPort", false, fmt::format("orchard_out{}", i), fmt::format("Out {}", i), {});
  }
  for (const Parameter& parameter : description.parameters) {
    add("lv2:ControlPort", !parameter.is_meter(), symbol_of(parameter, description),
        parameter.title(), port_properties(parameter));
  }
  add("lv2:ControlPort", false, "orchard_latency", "Latency",
      "lv2:minimum 0 ; lv2:maximum 4194304 ; lv2:designation lv2:latency ; units:unit units:frame "
      ";\n"
      "    lv2:portProperty lv2:reportsLatency, lv2:integer, props:notOnGUI");

  // Event ports are optional, so that hosts that know only audio and controls can run the plugin.
  const std::string events =
      "atom:bufferType atom:Sequence ; lv2:portProperty lv2:connectionOptional ;\n    "
      "atom:supports ";
  if (has_lv2_event_input(description)) {
    add("atom:AtomPort", true, "orchard_events_in", "Events In",
        events + (description.transport.empty()     ? "midi:MidiEvent"
                  : description.midi_inputs.empty() ? "time:Position"
                                                    : "midi:MidiEvent, time:Position"));
  }
  if (!description.midi_outputs.empty()) {
    add("atom:AtomPort", false, "orchard_events_out", "Events Out", events + "midi:MidiEvent");
  }
  return text + " .\n";
}

}  // namespace orchard::plugin
