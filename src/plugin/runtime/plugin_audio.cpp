// What a plugin may do on the audio thread.
#include <array>

#include "core/midi.hpp"
#include "core/ports.hpp"
#include "language/panel.hpp"
#include "orchard/engine.hpp"
#include "plugin/runtime/plugin.hpp"

namespace orchard::plugin {
namespace {

// A node's inbox holds only so many values in one call to the engine, so a block with more events
// is run in pieces.
constexpr std::size_t few_events = 16;
constexpr int piece_frames = 32;

// While the host plays, a position follows a ramp of this length, which in practice never ends. It
// then does not depend on the block size.
constexpr Frame far_frames = Frame{1} << 40U;

}  // namespace

std::uint32_t Plugin::tail_frames(std::uint32_t endless) const noexcept {
  if (!description_.tail_seconds) return endless;
  return static_cast<std::uint32_t>(
      std::min<double>(std::ceil(*description_.tail_seconds * sample_rate_), endless));
}

int Plugin::find(std::uint32_t id) const noexcept {
  const auto found = std::ranges::find(slots_, id, &Slot::id);
  return found != slots_.end() ? static_cast<int>(found - slots_.begin()) : -1;
}

void Plugin::show(int parameter, double value) noexcept {
  if (std::isfinite(value) && !description_.parameters[parameter].is_meter()) {
    slots_[parameter].value.store(value, std::memory_order_relaxed);
  }
}

void Plugin::store(int parameter, double value) noexcept {
  show(parameter, value);
  slots_[parameter].is_stored = true;
  has_stored_ = true;
}

void Plugin::take_stored() noexcept {
  if (!has_stored_.load(std::memory_order_relaxed) || !has_stored_.exchange(false)) return;
  for (int i = 0; i < std::ssize(slots_); ++i) {
    if (slots_[i].is_stored.exchange(false)) send(i, slots_[i].value, 0);
  }
}

void Plugin::set(int parameter, double value, int offset) noexcept {
  take_stored();
  show(parameter, value);
  send(parameter, value, offset);
  if (value >= 0.5) turn_off_others(parameter, offset);
}

void Plugin::turn_off_others(int parameter, int offset) noexcept {
  const std::string& group = description_.parameters[parameter].group;
  if (group.empty()) return;
  for (const int other : watched_) {
    if (other == parameter || slots_[other].applied == 0 ||
        description_.parameters[other].group != group)
      continue;
    show(other, 0);
    send(other, 0, offset);
    slots_[other].is_unreported = true;
  }
}

void Plugin::send(int parameter, double value, int offset) noexcept {
  const Port& port = description_.parameters[parameter].port;
  Slot& slot = slots_[parameter];
  if (!is_active() || !port.is_input() || !std::isfinite(value)) return;
  Event event = Event::set(now_ + std::max(offset, 0), slot.port, value);
  value = constrain(port, value);
  event.type = port.type;
  if (port.type == PortType::text) event.data = port.choices[static_cast<std::size_t>(value)];
  const bool is_due = port.type != PortType::trigger || value > slot.applied;
  if (is_due && !events_.push(event)) {
    // The buffer is full, so the value is stored for the start of the next block.
    slot.is_stored = true;
    has_stored_ = true;
    return;
  }
  slot.applied = value;
  slot.stale_until = event.frame + latency_frames_ + 2 * static_cast<Frame>(period_frames_);
}

void Plugin::midi(std::span<const std::uint8_t> bytes, int offset) noexcept {
  // Some formats pad every message to three bytes.
  bytes = bytes.first(midi_message_size(bytes));
  if (bytes.empty() || !is_active()) return;
  for (const PortId port : midi_inputs_) {
    if (!events_.push(Event::midi(now_ + std::max(offset, 0), port, bytes))) ++lost_events_;
  }
}

void Plugin::follow(const Transport& transport, int offset) noexcept {
  if (transport_.empty() || !is_active()) return;
  // In the order of csound::transport_channels.
  const std::array<double, csound::transport_channels.size()> values{
      transport.tempo,
      transport.beats,
      transport.seconds,
      transport.seconds * sample_rate_,
      transport.is_playing ? 1.0 : 0.0,
      transport.is_recording ? 1.0 : 0.0,
      1.0 * transport.metre_count,
      1.0 * transport.metre_unit};
  const std::array<double, values.size()> slopes{0, transport.tempo / 60 / sample_rate_,
                                                 1 / sample_rate_, 1};
  const Frame frame = now_ + std::max(offset, 0);
  for (const auto& [port, channel] : transport_) {
    const double far = values[channel] + slopes[channel] * static_cast<double>(far_frames);
    if (!std::isfinite(far)) continue;
    const bool moves = transport.is_playing && slopes[channel] != 0;
    if (!events_.push(Event::set(frame, port, values[channel])) ||
        (moves && !events_.push(Event::set(frame, port, far, far_frames)))) {
      ++lost_events_;
    }
  }
}

void Plugin::reset() noexcept {
  if (now_ == 0 || !is_active()) return;
  for (const PortId port : restarts_) (void)events_.push(Event::trigger(now_, port));
  for (std::uint8_t status = 0xB0; status < 0xC0 && restarts_.empty(); ++status) {
    midi(std::array<std::uint8_t, 3>{status, 64, 0}, 0);
    midi(std::array<std::uint8_t, 3>{status, 123, 0}, 0);
  }
}

void Plugin::run(std::span<const float* const> inputs, std::span<float* const> outputs, int frames,
                 std::span<const Event> events) noexcept {
  engine_->process(inputs, outputs, frames, events);
  if (midi_outputs_.empty()) return;
  for (const Event& event : engine_->sent()) {
    if (std::ranges::count(midi_outputs_, event.port) == 0) continue;
    if (!sent_.push(event, std::max<Frame>(event.frame - now_, 0), 0)) ++lost_events_;
  }
}

void Plugin::run_in_pieces(std::span<const float* const> inputs, std::span<float* const> outputs,
                           int frames) noexcept {
  inputs = inputs.first(std::min(inputs.size(), piece_inputs_.size()));
  std::size_t taken = 0;
  for (int done = 0; done < frames; done += piece_frames) {
    const int count = std::min(piece_frames, frames - done);
    for (std::size_t i = 0; i < inputs.size(); ++i) piece_inputs_[i] = inputs[i] + done;
    for (std::size_t i = 0; i < outputs.size(); ++i) piece_outputs_[i] = outputs[i] + done;
    auto events = events_.events().subspan(taken);
    if (done + count < frames) {
      events = {events.begin(),
                std::ranges::lower_bound(events, now_ + done + count, {}, &Event::frame)};
    }
    taken += events.size();
    run({piece_inputs_.data(), inputs.size()}, {piece_outputs_.data(), outputs.size()}, count,
        events);
  }
}

void Plugin::read_outputs() noexcept {
  for (const int i : watched_) {
    Slot& slot = slots_[i];
    const double value = engine_->current_value(slot.port).value_or(slot.applied);
    const bool has_moved = now_ >= slot.stale_until && std::exchange(slot.applied, value) != value;
    if (has_moved) slot.value.store(value, std::memory_order_relaxed);
    if (std::exchange(slot.is_unreported, false) || has_moved) changed_.push_back(i);
  }
}

void Plugin::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames) noexcept {
  sent_.clear();
  changed_.clear();
  // The events of an empty block wait for the next.
  if (frames <= 0) return;
  const std::size_t heard = is_active() ? std::min(outputs.size(), piece_outputs_.size()) : 0;
  if (is_active()) {
    take_stored();
    if (events_.events().size() <= few_events) {
      run(inputs, outputs.first(heard), frames, events_.events());
    } else {
      run_in_pieces(inputs, outputs.first(heard), frames);
    }
    events_.clear();
    now_ += frames;
    read_outputs();
  }
  for (float* channel : outputs.subspan(heard)) std::fill_n(channel, frames, 0.F);
}

}  // namespace orchard::plugin
