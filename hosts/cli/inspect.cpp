#include <fmt/core.h>

#include <cmath>
#include <iostream>

#include "cli/commands.hpp"
#include "core/errors.hpp"
#include "core/ports.hpp"
#include "files/json.hpp"
#include "orchard/engine.hpp"
#include "playback/devices/audio_device.hpp"
#include "playback/devices/midi_device.hpp"

namespace orchard::cli {
namespace {

bool is_endless(const Info& info) { return info.seconds && std::isinf(*info.seconds); }

Json to_json(const Port& port) {
  const std::size_t dot = port.name.find('.');
  const bool is_event = port.type != PortType::audio && port.type != PortType::control;
  Json entry = Json::object({{"address", port.name},
                             {"name", port.name.substr(dot == std::string::npos ? 0 : dot + 1)},
                             {"kind", is_event ? "event" : name_of(port.type)},
                             {"direction", name_of(port.direction)}});
  if (is_event) entry.set("carries", name_of(port.type));
  if (port.type == PortType::audio) entry.set("channels", port.channels);
  if (!port.label.empty()) entry.set("label", port.label);
  if (!port.choices.empty()) entry.set("choices", Json::list_of(port.choices));
  if (port.type != PortType::control) return entry;
  entry.set("default", port.default_value);
  if (port.range) {
    entry.set("min", port.range->min);
    entry.set("max", port.range->max);
  }
  entry.set("curve", name_of(port.curve));
  if (port.skew != 1) entry.set("skew", port.skew);
  if (port.step > 0) entry.set("step", port.step);
  if (port.is_hidden) entry.set("hidden", true);
  if (!port.unit.empty()) entry.set("unit", port.unit);
  return entry;
}

void print_json(const Options& options, const Info& info) {
  Json report = Json::object(
      {{"file", options.input},
       {"rate", info.sample_rate},
       {"period", info.period_frames},
       {"latency", info.latency_frames},
       {"channels", Json::object({{"in", info.input_channels}, {"out", info.output_channels}})},
       {"seconds", Json()},
       {"endless", is_endless(info)},
       {"ports", Json::list_of(info.ports, to_json)}});
  if (info.seconds && !is_endless(info)) report.set("seconds", *info.seconds);

  std::cout << report.dump(2) << '\n';
}

std::string details(const Port& port) {
  if (port.type == PortType::audio) {
    return fmt::format("{} channel{}", port.channels, port.channels == 1 ? "" : "s");
  }
  std::string choices;
  for (const std::string& choice : port.choices) choices += (choices.empty() ? "" : " | ") + choice;
  if (port.type != PortType::control) return choices;
  std::string text = port.is_input() ? fmt::format("default {}", port.default_value) : "";
  if (port.range) {
    text += fmt::format("{}{} to {}", text.empty() ? "" : ", ", port.range->min, port.range->max);
  }
  if (!port.unit.empty()) text += " " + port.unit;
  if (port.curve != Curve::linear) text += fmt::format(", {}", name_of(port.curve));
  if (port.skew != 1) text += fmt::format(", skew {}", port.skew);
  if (port.step > 0) text += fmt::format(", step {}", port.step);
  if (!choices.empty()) text += ": " + choices;
  if (!port.label.empty()) text += " (" + port.label + ")";
  return text;
}

void print_info(const Options& options, const Info& info) {
  const std::string length = !info.seconds      ? "until it ends itself"
                             : is_endless(info) ? "no end"
                                                : fmt::format("{:g} s", *info.seconds);
  fmt::print("{}\n  rate      {} Hz\n  period    {} frames\n  channels  {} in, {} out\n",
             options.input, info.sample_rate, info.period_frames, info.input_channels,
             info.output_channels);
  fmt::print("  latency   {} frames{}\n  length    {}\n\nports\n", info.latency_frames,
             info.latency_frames > 0 ? ", or none in blocks of whole periods" : "", length);
  std::size_t width = 0;
  for (const Port& port : info.ports) width = std::max(width, port.name.size());
  for (const Port& port : info.ports) {
    const std::string row = fmt::format("  {:{}}  {:7}  {:4}  {}", port.name, width,
                                        name_of(port.type), name_of(port.direction), details(port));
    fmt::print("{}\n", row.substr(0, row.find_last_not_of(' ') + 1));
  }
}

}  // namespace

Result<void> inspect(const Options& options) {
  auto engine = Engine::create(
      {.sample_rate = options.sample_rate, .offline = true, .allow_system = options.allow_system});
  ORCHARD_TRY(engine);
  ORCHARD_TRY((*engine)->load(options.input, options.values));
  (options.json ? print_json : print_info)(options, (*engine)->info());
  for (const Message& message : (*engine)->pump()) {
    if (message.level == Level::warning) std::cerr << to_string(message.what) << '\n';
  }
  return {};
}

void list_devices() {
  fmt::print("audio (--audio)\n");
  for (const AudioDeviceInfo& device : list_audio_devices()) {
    fmt::print("  {}  ({} in, {} out, {} Hz)\n", device.full_name(), device.inputs, device.outputs,
               device.sample_rate);
  }
  fmt::print("  none  (a real-time clock with no device)\nMIDI sources (--midi-in)\n");
  for (const std::string& name : list_midi_sources()) fmt::print("  {}\n", name);
  fmt::print("MIDI destinations (--midi-out)\n");
  for (const std::string& name : list_midi_destinations()) fmt::print("  {}\n", name);
}

}  // namespace orchard::cli
