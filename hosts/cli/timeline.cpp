#include "cli/timeline.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/midi_file.hpp"

namespace orchard::cli {
namespace {

void warn_if_outside(const Info& info, const std::string& address, double value, Error place,
                     Terminal& terminal) {
  for (const Port& port : info.ports) {
    if ((port.name != address && port.name != "main." + address) || !port.range) continue;
    if (value >= port.range->min && value <= port.range->max) return;
    place.cause = fmt::format("{} is outside the range of '{}', {} to {}, and is clamped", value,
                              address, port.range->min, port.range->max);
    return terminal.warn(std::move(place));
  }
}

}  // namespace

Result<Timeline> Timeline::read(const Options& options) {
  Timeline timeline;
  if (!options.events.empty()) {
    auto commands = read_commands(options.events);
    ORCHARD_TRY(commands);
    for (Command& command : *commands)
      timeline.entries_.push_back({std::move(command), &options.events});
  }
  if (!options.midi_file.empty()) {
    auto file = read_midi_file(options.midi_file);
    ORCHARD_TRY(file);
    timeline.midi_seconds_ = file->seconds;
    for (const TimedMidi& message : file->messages) {
      Command command{message.seconds, "midi", PortType::midi};
      command.data.assign(message.bytes.begin(), message.bytes.end());
      timeline.entries_.push_back({std::move(command), &options.midi_file});
    }
  }
  std::ranges::stable_sort(timeline.entries_, {},
                           [](const Entry& e) { return e.command.at_seconds; });
  return timeline;
}

int Timeline::capacity() const {
  std::size_t events = Settings().event_capacity;
  for (const Entry& entry : entries_) events += 1 + entry.command.data.size() / 64;
  return static_cast<int>(events);
}

Result<void> Timeline::send(Engine& engine, Terminal& terminal) {
  const Info info = engine.info();
  for (const Entry& entry : entries_) {
    if (auto sent = send_one(entry, engine, info, terminal); !sent) {
      return fail(sent.error().cause, *entry.file, entry.command.line, sent.error().hint);
    }
  }
  return {};
}

Result<void> Timeline::send_one(const Entry& entry, Engine& engine, const Info& info,
                                Terminal& terminal) {
  const Command& command = entry.command;
  auto port = engine.find_port(command.port);
  ORCHARD_TRY(port);
  last_frame_ = engine.now() + std::llround(command.at_seconds * info.sample_rate);
  ORCHARD_TRY(engine.send({last_frame_, *port, command.type, command.value,
                           std::llround(command.ramp_seconds * info.sample_rate), command.data}));
  if (command.type == PortType::control) {
    warn_if_outside(info, command.port, command.value, {{}, *entry.file, command.line}, terminal);
  }
  if (command.type == PortType::trigger) ends_performance_ = command.port.ends_with("stop");
  if (command.type == PortType::score) {
    for (const std::string_view line : split(command.data, '\n')) {
      ends_performance_ = ends_performance_ || trim(line).starts_with('e');
    }
  }
  return {};
}

void warn_of_clamping(const Options& options, const Info& info, Terminal& terminal) {
  for (const auto& [address, value] : options.values) {
    const auto number = parse_number(trim(std::get<std::string>(value)));
    if (number) warn_if_outside(info, address, *number, {{}, options.input}, terminal);
  }
}

}  // namespace orchard::cli
