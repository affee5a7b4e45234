#include "nodes/sequencing/cue_list.hpp"

#include "core/limits.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {

CueList::CueList(const Timing& its_timing)
    : EventNode(
          {event_in("go", PortType::trigger), event_in("back", PortType::trigger),
           event_in("jump", PortType::trigger),
           control("target", 0, {0, max_cues}, "", Curve::integer),
           control_out("current", max_cues, "", Curve::integer), event_out("name", PortType::text)},
          its_timing) {}

void CueList::adopt(const void* material, Frame /*frame*/) noexcept {
  show_ = static_cast<const Show*>(material);
  cue_ = std::min(cue_, static_cast<int>(show_->cues.size()));
  show(current, cue_);
}

void CueList::send_step(const Step& step, Event event, Frame frame) noexcept {
  event.frame = frame;
  event.data = step.data;
  send(event);
}

/// Sends each lane's state at the present cue, with no ramps.
void CueList::restore(Frame frame) noexcept {
  for (const Lane& lane : show_->lanes) {
    const Step& step = *std::prev(std::ranges::upper_bound(lane.steps, cue_, {}, &Step::cue));
    const bool plays_on = step.event.port == lane.play && (step.cue < cue_ || cue_ == 0) &&
                          lane.player->seconds_left().value_or(0) != 0;
    if (plays_on) continue;
    Event event = step.event;
    event.ramp_frames = 0;
    if (step.cue == 0 && lane.first) event.value = lane.first->load(std::memory_order_relaxed);
    send_step(step, event, frame);
  }
}

void CueList::handle(const Event& event) noexcept {
  if (event.type != PortType::trigger) return;
  const auto wanted = static_cast<int>(value(target));
  if (event.value >= 0 && show_->has_edits) {
    if (event.port == jump && wanted > std::ssize(show_->cues)) return;
    (void)requests_.push({event.frame, static_cast<Id>(event.port), wanted});
    return;
  }
  int to = event.port == go ? cue_ + 1 : event.port == back ? cue_ - 1 : wanted;
  if (event.value < 0) to = static_cast<int>(std::min(-1 - event.value, max_cues + 1.0));
  if (to < 0 || to > std::ssize(show_->cues)) return;

  cue_ = to;
  show(current, cue_);
  if (event.port != go) restore(event.frame);
  if (cue_ == 0) return send(Event::text(event.frame, name, ""));
  const Cue& cue = show_->cues[cue_ - 1];
  for (const Step& step : cue.steps) {
    if (event.port == go || !step.is_state) send_step(step, step.event, event.frame);
  }
  send(Event::text(event.frame, name, cue.name));
}

}  // namespace orchard::nodes
