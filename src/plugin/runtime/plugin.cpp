// The control side of a plugin. plugin_audio.cpp has the rest.
#include "plugin/runtime/plugin.hpp"

#include <chrono>
#include <condition_variable>
#include <cstdio>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "orchard/engine.hpp"
#include "plugin/runtime/bundle.hpp"

namespace orchard::plugin {
namespace {

using namespace std::chrono_literals;

constexpr int max_warnings = 20;

/// A parameter's value as the engine and a saved state hold it: a menu of strings uses the text.
Value value_of(const Parameter& parameter, double number) {
  if (parameter.port.type == PortType::text) return parameter.to_text(number);
  return number;
}

bool is_kept(const Parameter& parameter) {
  return !parameter.is_meter() && parameter.port.type != PortType::trigger;
}

}  // namespace

void print_error(const Error& error) {
  (void)std::fputs(("Orchard: " + to_string(error) + '\n').c_str(), stderr);
}

Plugin::Plugin(PluginBundle& bundle)
    : bundle_(bundle),
      description_(bundle.description()),
      slots_(description_.parameters.size()),
      latency_frames_(description_.latency_frames),
      events_(Settings().event_capacity),
      sent_(description_.midi_outputs.empty() ? 0 : Settings().event_capacity),
      piece_inputs_(description_.inputs),
      piece_outputs_(description_.outputs) {
  for (int i = 0; i < std::ssize(slots_); ++i) {
    const Parameter& parameter = description_.parameters[i];
    slots_[i].id = parameter.id();
    slots_[i].value = parameter.port.default_value;
    if (parameter.port.is_output() || !parameter.group.empty()) watched_.push_back(i);
  }
  changed_.reserve(watched_.size());
}

Plugin::~Plugin() { deactivate(); }

bool Plugin::activate(double sample_rate) noexcept {
  deactivate();
  try {
    const auto started = start(sample_rate);
    if (started) return true;
    print_error(started.error());
  } catch (const std::exception& error) {
    (void)std::fputs(error.what(), stderr);
  }
  deactivate();
  return false;
}

void Plugin::deactivate() noexcept {
  control_ = {};
  engine_.reset();
  events_.clear();
}

Result<void> Plugin::start(double sample_rate) {
  if (!(sample_rate > 0)) return fail("the host gave no sample rate", description_.name);
  const auto folder = bundle_.folder();
  if (!folder) return fail(folder.error());
  Settings settings{.sample_rate = sample_rate,
                    .has_input = description_.inputs > 0,
                    .allow_system = description_.allow_system,
                    .outlasts_scores = true,
                    .fast = description_.fast};
  for (const std::string& library : description_.libraries) {
    settings.library_folders.push_back((*folder / library).string());
  }
  auto engine = Engine::create(settings);
  ORCHARD_TRY(engine);

  Values values = description_.values;
  has_stored_ = false;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    const Parameter& parameter = description_.parameters[i];
    slots_[i].is_stored = false;
    slots_[i].applied = constrain(parameter.port, slots_[i].value);
    slots_[i].stale_until = 0;
    if (is_kept(parameter)) values[parameter.address] = value_of(parameter, slots_[i].applied);
  }
  ORCHARD_TRY((*engine)->load(*folder / description_.entry, values));

  // A port of a node that could not be made has no id, and the engine reports why.
  const auto id_of = [&](const std::string& address) {
    return (*engine)->find_port(address).value_or(-1);
  };
  const auto ids_of = [&](const std::vector<std::string>& addresses) {
    std::vector<PortId> ids(addresses.size());
    std::ranges::transform(addresses, ids.begin(), id_of);
    return ids;
  };
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    slots_[i].port = id_of(description_.parameters[i].address);
  }
  midi_inputs_ = ids_of(description_.midi_inputs);
  midi_outputs_ = ids_of(description_.midi_outputs);
  restarts_ = ids_of(description_.restarts);
  transport_.clear();
  for (const auto& [address, channel] : description_.transport) {
    transport_.emplace_back(id_of(address), channel);
  }

  const Info info = (*engine)->info();
  sample_rate_ = sample_rate;
  latency_frames_ = info.latency_frames;
  period_frames_ = info.period_frames;
  now_ = 0;
  engine_ = std::move(*engine);
  control_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
  return {};
}

void Plugin::serve(const std::stop_token& stop) try {
  std::mutex mutex;
  std::condition_variable_any sleep;
  std::unique_lock lock(mutex);
  int warnings = 0;
  while (!sleep.wait_for(lock, stop, 10ms, [&] { return stop.stop_requested(); })) {
    std::vector<Message> messages = engine_->pump();
    if (const int lost = lost_events_.exchange(0)) {
      messages.push_back({Level::warning,
                          {std::to_string(lost) + " events were dropped from a crowded block",
                           description_.name}});
    }
    for (const Message& message : messages) {
      const bool is_due = message.level == Level::warning && warnings++ < max_warnings;
      if (is_due || message.level == Level::error) print_error(message.what);
    }
  }
} catch (const std::exception& error) {
  (void)std::fputs(error.what(), stderr);
}

std::string Plugin::save() const {
  Values values;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    const Parameter& parameter = description_.parameters[i];
    if (is_kept(parameter)) values[parameter.port.name] = value_of(parameter, slots_[i].value);
  }
  return format_state(values);
}

bool Plugin::load(std::string_view state) noexcept try {
  const auto values = parse_state(state);
  if (!values) {
    print_error({values.error().cause, description_.name});
    return false;
  }
  for (int i = 0; i < std::ssize(slots_); ++i) {
    const Parameter& parameter = description_.parameters[i];
    if (!is_kept(parameter)) continue;
    std::optional<double> number;
    if (const auto found = values->find(parameter.port.name); found != values->end()) {
      const auto* text = std::get_if<std::string>(&found->second);
      number = text != nullptr ? parameter.from_text(*text) : std::get<double>(found->second);
    }
    store(i, std::clamp(number.value_or(parameter.port.default_value), parameter.min(),
                        parameter.max()));
  }
  return true;
} catch (const std::exception&) {
  return false;
}

}  // namespace orchard::plugin
