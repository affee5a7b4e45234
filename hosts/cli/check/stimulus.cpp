#include "cli/check/stimulus.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/strings.hpp"

namespace orchard::cli {
namespace {

bool is_exposed(const Port& port) { return !contains(port.name, "."); }

/// A channel that the document also writes, and gives no range, is internal state and is left
/// alone.
bool is_movable(const Port& port) {
  return port.type == PortType::control && port.is_input() && (!port.is_output() || port.range);
}

bool is_play(const Port& port) {
  return port.type == PortType::trigger && port.is_input() &&
         (port.name == "play" || port.name.ends_with(".play"));
}

/// The exposed ports of a kind, since those are what a host uses. If none is exposed, it gives
/// every port of that kind.
std::vector<Port> ports_to_drive(std::vector<Port> ports, bool (*is_of_kind)(const Port&)) {
  std::erase_if(ports, std::not_fn(is_of_kind));
  if (std::ranges::any_of(ports, is_exposed)) std::erase_if(ports, std::not_fn(is_exposed));
  return ports;
}

/// `position` is from 0 to 1.
double value_at(const Port& port, double position) {
  if (port.range) {
    const auto [min, max] = *port.range;
    const bool is_geometric = port.curve == Curve::exponential && min * max > 0;
    return is_geometric ? min * std::pow(max / min, position) : std::lerp(min, max, position);
  }
  const double start = port.default_value;
  double reach = start == 0 ? 0.1 : 0.1 * std::abs(start);
  // A whole number may name a table or a mode, so it must still round to itself.
  if (start == std::round(start)) reach = std::min(reach, 0.4);
  return start + std::copysign(reach * position, start);
}

}  // namespace

Stimulus::Stimulus(Engine& engine, const Values& held, const NoteChannel& note_channel,
                   double seconds)
    : engine_(engine) {
  const Info info = engine.info();
  const double beats = 4 * std::max(6.0, std::round(seconds));
  beat_frames_ = std::llround(seconds * info.sample_rate / beats);
  replay_beat_ = std::llround(beats * first_play_share);

  // A port may have two names.
  std::set<PortId> claimed;
  const auto claim = [&](const std::string& name) -> std::optional<PortId> {
    const auto id = engine.find_port(name);
    if (id && claimed.insert(*id).second) return *id;
    return {};
  };
  for (const auto& [name, value] : held) claim(name);
  for (const Port& port : ports_to_drive(info.ports, is_movable)) {
    if (const auto id = claim(port.name)) controls_.push_back({*id, port});
  }
  for (const Port& port : ports_to_drive(info.ports, is_play)) {
    if (const auto id = claim(port.name)) play_ports_.push_back(*id);
  }
  for (const Port& port : info.ports) {
    if (port.type != PortType::midi || !port.is_input()) continue;
    const auto id = claim(port.name);
    const auto channel = note_channel(port.name);
    if (id && channel) keyboards_.push_back({*id, *channel});
  }
}

void Stimulus::feed(Frame end) {
  for (; beat_ * beat_frames_ < end; ++beat_) {
    const Frame frame = beat_ * beat_frames_;
    if (beat_ == replay_beat_) {
      for (const PortId port : play_ports_) {
        if (engine_.send(Event::trigger(frame, port))) plays_ = 1;
      }
    }
    if (beat_ > 0) play_chord(frame, (beat_ - 1) / 2, beat_ % 2 == 1);
    if (beat_ % 4 == 3) move_controls(frame, beat_ / 4);
  }
}

void Stimulus::play_chord(Frame frame, std::int64_t chord, bool is_on) {
  constexpr std::array roots{60, 48, 67, 36, 72, 55, 84};
  if (!engine_.is_playing()) return;
  for (const auto& [port, channel] : keyboards_) {
    for (const int interval : {0, 4, 7, 12}) {
      const std::array bytes{static_cast<std::uint8_t>((is_on ? 0x90 : 0x80) + channel - 1),
                             static_cast<std::uint8_t>(roots[chord % roots.size()] + interval),
                             static_cast<std::uint8_t>(is_on ? 90 : 0)};
      if (engine_.send(Event::midi(frame, port, bytes)) && is_on) ++notes_;
    }
  }
}

void Stimulus::move_controls(Frame frame, std::int64_t move) {
  constexpr std::array positions{0.7, 1.0, 0.3, 0.0};
  // Each control is a step ahead of the one before, so that they do not all reach their ends
  // together.
  auto step = static_cast<std::size_t>(move);
  for (const auto& [id, port] : controls_) {
    const double value = value_at(port, positions[step++ % positions.size()]);
    const Frame ramp_frames = port.curve == Curve::integer ? 0 : 2 * beat_frames_;
    // A control that a wire drives may refuse the event, but then it is moving anyway.
    static_cast<void>(engine_.send(Event::set(frame, id, value, ramp_frames)));
  }
}

}  // namespace orchard::cli
