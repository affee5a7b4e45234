#include "graph/wire.hpp"

#include <array>
#include <utility>

namespace orchard::graph {

const char* link_fault(const Link& link) {
  const Port& from = link.from.about();
  const Port& to = link.to.about();
  if (!from.is_output()) return "a wire starts at an output";
  if (!to.is_input()) return "a wire ends at an input";
  const bool modulates = from.type == PortType::audio && to.type == PortType::control;
  if (from.type != to.type && !modulates) {
    return "a wire joins ports of one type, or audio to a control";
  }
  if (to.type == PortType::array && (from.unit == "clock") != (to.unit == "clock"))
    return "a clock is wired only to a clock";
  // An array's unit says what it holds, if not numbers.
  if (to.type == PortType::array && (from.unit != to.unit || to.unit == "text"))
    return "a wire joins two arrays of numbers, or two of audio";
  return modulates && from.channels == 0 ? "the output has no channels" : nullptr;
}

Wire::Wire(const Link& joined, int delay_frames, const Format& format)
    : link(joined),
      from(link.from, link.is_for_messages),
      to(link.to, link.is_for_messages),
      delay(delay_frames),
      lanes_(to.type == PortType::audio ? to.channels : 0),
      is_cut_(link.to.vertex->node->wire_fade(link.to.port) == WireFade::cut),
      period_(format.period_frames),
      values_(to.type == PortType::control ? delay + format.run_frames() + period_ + 1 : 0, false) {
  for (Lane& lane : lanes_) lane.ring.resize(delay);
}

void Wire::open(Frame frame, Frame fade_frames) noexcept {
  opened_ = frame;
  gain_.move(frame, 1, is_cut_ ? 0 : fade_frames);
  if (delay == 0) plain_from_ = frame + fade_frames;
  if (from.type == PortType::control) value_ = link.from.vertex->node->value(link.from.port);
}

void Wire::close(Frame frame, Frame fade_frames) noexcept {
  closed_ = frame;
  gain_.move(frame, 0, is_cut_ ? 0 : fade_frames);
  plain_from_ = never;
}

bool Wire::mix(int lane_index, const float* samples, Frame start, int frames, float* sum,
               bool has_sum) noexcept {
  Lane& lane = lanes_[lane_index];
  const bool is_empty = samples == nullptr && lane.quiet_frames >= delay && !is_severed_;
  lane.quiet_frames = samples != nullptr ? 0 : std::min(lane.quiet_frames + frames, delay);
  if (is_empty) {
    lane.last = 0;
    return has_sum;
  }
  if (!has_sum) std::fill_n(sum, frames, 0.F);
  if (is_plain(start) && samples != nullptr) {
    for (int i = 0; i < frames; ++i) sum[i] += samples[i];
    lane.last = samples[frames - 1];
    return true;
  }
  auto place = static_cast<std::size_t>(delay > 0 ? start % delay : 0);
  for (int i = 0; i < frames; ++i) {
    float sample = samples != nullptr ? samples[i] : 0;
    if (delay > 0) {
      std::swap(sample, lane.ring[place]);
      place = place + 1 == lane.ring.size() ? 0 : place + 1;
    }
    if (!is_severed_) lane.last = sample;
    sum[i] += lane.last * static_cast<float>(gain_.at(start + i));
  }
  return true;
}

void Wire::gather_values(const float* samples, Frame start, int frames) noexcept {
  if (values_read_ > 0) values_.drop_before(values_.events()[values_read_ - 1].frame + 1);
  values_read_ = 0;
  if (is_severed_) return;
  if (from.type == PortType::control) {
    undelayed_ = link.from.vertex->outbox.events();
    if (delay > 0) keep_values();
    return;
  }
  // The control takes only those samples that, once delayed, fall on the start of a period.
  for (auto i = (period_ - (start + delay) % period_) % period_; i < frames; i += period_) {
    (void)values_.push(Event::set(start + i + delay, 0, samples != nullptr ? samples[i] : 0));
  }
}

void Wire::keep(std::span<const Event> sent) noexcept {
  for (const Event& event : sent) {
    if (event.port != link.from.port || values_.push(event, event.frame + delay, 0)) continue;
    (void)values_.replace_value(0, event.value);
  }
}

bool Wire::carry_events(Frame start, int frames) noexcept {
  Vertex& far = *link.to.vertex;
  const bool is_bulk_data = to.type > PortType::text;
  const PortId source = link.is_for_messages ? ~far.ids[link.to.port] : link.from.port;
  bool is_whole = true;
  for (const Event& event :
       is_severed_ ? std::span<const Event>() : link.from.vertex->outbox.events()) {
    if (event.port != source || event.frame < opened_ || event.frame >= closed_) continue;
    const Frame frame = event.frame + delay;
    is_whole = (is_bulk_data ? far.inbox.push(event, frame, link.to.port)
                             : far.deliver(event, frame, link.to.port)) &&
               is_whole;
    if (event.type != PortType::midi) continue;
    for (const std::uint8_t byte : event.bytes()) {
      if (byte >> 4U == 9) midi_channels_ |= 1U << (byte & 0x0FU);
    }
  }
  // An empty event ends a spectrum or an array, which would otherwise sound on.
  if (is_bulk_data && closed_ >= start && closed_ < start + frames)
    return far.inbox.push({closed_ + delay, link.to.port, to.type}) && is_whole;
  if (midi_channels_ == 0 || closed_ >= start + frames) return is_whole;

  // Note-offs cannot pass a closed wire, so the wire itself sends pedal-up and all-notes-off.
  for (unsigned channel = 0; channel < 16; ++channel) {
    const auto status = static_cast<std::uint8_t>(0xB0 + channel);
    const std::array<std::uint8_t, 6> bytes{status, 64, 0, status, 123, 0};
    if ((midi_channels_ >> channel & 1U) == 0) continue;
    is_whole = far.deliver(Event::midi(0, 0, bytes), closed_ + delay, link.to.port) && is_whole;
  }
  midi_channels_ = 0;
  return is_whole;
}

}  // namespace orchard::graph
