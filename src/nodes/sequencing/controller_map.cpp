#include "nodes/sequencing/controller_map.hpp"

#include <utility>

#include "core/midi.hpp"

namespace orchard::nodes {
namespace {

using SourceKind = Source::Kind;

constexpr double toggle_memory_seconds = 0.1;

/// A MIDI message as the control that moved, and its new position from 0 to 1.
struct ControllerMove {
  Source source;
  double position;
};

std::optional<ControllerMove> read_controller_move(std::span<const std::uint8_t> bytes) noexcept {
  const int channel = bytes[0] % 16 + 1;
  switch (bytes[0] / 16) {
    case 0x8:
      return ControllerMove{{SourceKind::note, bytes[1], channel}, 0};
    case 0x9:
      return ControllerMove{{SourceKind::note, bytes[1], channel}, bytes[2] > 0 ? 1.0 : 0.0};
    case 0xB:
      return ControllerMove{{SourceKind::cc, bytes[1], channel}, bytes[2] / 127.0};
    case 0xC:
      return ControllerMove{{SourceKind::program, bytes[1], channel}, 1};
    case 0xD:
      return ControllerMove{{SourceKind::pressure, 0, channel}, bytes[1] / 127.0};
    case 0xE: {
      const int wheel = bytes[2] * 128 + bytes[1] - 8192;
      return ControllerMove{{SourceKind::bend, 0, channel},
                            0.5 + wheel / (wheel > 0 ? 16382.0 : 16384.0)};
    }
    default:
      return {};
  }
}

/// MIDI learn ignores bank selects, mode messages, note-offs and pressure, because those only
/// accompany the control that the user means.
bool can_be_learnt(const ControllerMove& moved) noexcept {
  const auto [kind, number, channel] = moved.source;
  if (kind == SourceKind::cc) return number != 0 && number != 32 && number < 120;
  return kind != SourceKind::pressure && (kind != SourceKind::note || moved.position > 0);
}

}  // namespace

ControllerMap::ControllerMap(const Timing& its_timing)
    : EventNode({{"midi", PortType::midi},
                 control_out("learning", 1, "", Curve::integer),
                 event_out("learnt", PortType::text)},
                its_timing) {}

void ControllerMap::adopt(const void* material, Frame /*frame*/) noexcept {
  bindings_ = static_cast<const Bindings*>(material);
  const Binding* before = std::exchange(waiting_, nullptr);
  for (const Binding& binding : *bindings_) {
    if (binding.entry.source.kind == SourceKind::learn) waiting_ = &binding;
  }
  // The learnt source is kept while the same entry is still waiting, because another edit may
  // arrive before the one that saves it.
  if (before == nullptr || waiting_ == nullptr || before->entry.port != waiting_->entry.port)
    learnt_source_.reset();
  show(learning, waiting_ != nullptr && !learnt_source_ ? 1 : 0);
}

void ControllerMap::handle(const Event& event) noexcept {
  for (auto bytes = event.bytes(); !bytes.empty();) {
    const std::size_t size = midi_message_size(bytes);
    if (size == 0) return;
    hear(bytes.first(size), event.frame);
    bytes = bytes.subspan(size);
  }
}

void ControllerMap::hear(std::span<const std::uint8_t> message, Frame frame) noexcept {
  const auto moved = read_controller_move(message);
  if (!moved) return;
  const auto& [source, position] = *moved;
  bool is_press = position > 0.5;
  if (source.kind != SourceKind::note && source.kind != SourceKind::program) {
    const int slot = source.kind == SourceKind::cc     ? source.number
                     : source.kind == SourceKind::bend ? 128
                                                       : 129;
    const float last =
        std::exchange(positions_[source.channel - 1][slot], static_cast<float>(position));
    // Some footswitches send nothing when they are let go.
    is_press =
        is_press && (last <= 0.5 || (source.kind == SourceKind::cc && last == 1 && position == 1));
  }

  if (waiting_ != nullptr && !learnt_source_ && can_be_learnt(*moved)) {
    learnt_source_ = source;
    (void)learnt_sources_.push({source, waiting_->destination.port.value_or(0)});
    show(learning, 0);
    return send(Event::text(frame, learnt, waiting_->entry.port));
  }
  if (learnt_source_ && learnt_source_->overlaps(source))
    return move(*waiting_, position, is_press, frame);
  for (const Binding& binding : *bindings_) {
    if (binding.entry.source.overlaps(source)) move(binding, position, is_press, frame);
  }
}

void ControllerMap::move(const Binding& binding, double position, bool is_press,
                         Frame frame) noexcept {
  const auto& [port, type] = binding.destination;
  if (!port || (!is_press && (type == PortType::trigger || binding.entry.toggles))) return;
  if (type == PortType::trigger) return send(Event::trigger(frame, *port));

  const auto frames = [&](double seconds) { return std::llround(seconds * timing.sample_rate); };
  const Scaling& scaling = binding.scaling;
  double to = scaling.at(position);
  if (binding.entry.toggles) {
    const double now =
        frame < binding.trusted_until ? binding.last_value : binding.node->value(binding.port);
    to = std::abs(now - scaling.max) < std::abs(now - scaling.min) ? scaling.min : scaling.max;
    binding.last_value = to;
    binding.trusted_until = frame + frames(toggle_memory_seconds + binding.entry.ramp_seconds);
  }
  send(Event::set(frame, *port, to, frames(binding.entry.ramp_seconds)));
}

}  // namespace orchard::nodes
