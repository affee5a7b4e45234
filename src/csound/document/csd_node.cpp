#include "csound/document/csd_node.hpp"

#include <fmt/core.h>

#include <limits>
#include <numeric>

#include "core/activity.hpp"
#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"

namespace orchard::csound {
namespace {

using State = Performance::State;

void silence(std::span<float* const> channels, int offset, int frames) noexcept {
  for (float* channel : channels) std::fill_n(channel + offset, frames, 0.F);
}

void count(std::atomic<int>& counter) noexcept { counter.fetch_add(1, std::memory_order_relaxed); }

double length_of(const Program& program) {
  const double seconds = program.layout().score_seconds;
  const bool may_end = program.facts().may_end_itself || program.document().options.ends_with_midi;
  if (std::isinf(seconds) && may_end) return std::numeric_limits<double>::quiet_NaN();
  // A length of zero would mean that it has finished.
  return std::max(seconds, std::numeric_limits<double>::min());
}

Values by_channel_name(const Values& values) {
  Values renamed;
  for (const auto& [name, value] : values) {
    const bool was_taken = name.starts_with("chn-") && port_name(name.substr(4)) == name;
    if (was_taken || port_name(name) == name) renamed[was_taken ? name.substr(4) : name] = value;
  }
  return renamed;
}

}  // namespace

Result<std::unique_ptr<CsdNode>> CsdNode::load(std::shared_ptr<const Document> document,
                                               const Settings& settings, const Values& values) {
  auto loaded = Program::load(std::move(document), settings, by_channel_name(values));
  ORCHARD_TRY(loaded);
  return std::unique_ptr<CsdNode>(new CsdNode(std::move(*loaded), values));
}

CsdNode::CsdNode(Program::Loaded loaded, const Values& values)
    : program_(std::move(loaded.program)),
      layout_(program_->layout()),
      period_(layout_.format.period_frames),
      is_buffered_(layout_.reads_input && program_->settings().has_input),
      latency_(is_buffered_ ? period_ - std::gcd(period_, program_->settings().block_multiple) : 0),
      inputs_(layout_),
      outputs_(layout_, faults_),
      spares_(*program_, inputs_, std::move(loaded.first)),
      tables_(spares_),
      live_code_(*program_, spares_),
      seconds_(length_of(*program_)),
      is_playing_(program_->settings().autoplay),
      staged_(program_->settings().event_capacity),
      delayed_(latency_ > 0
                   ? program_->settings().event_capacity + 256 * layout_.control_outputs.size()
                   : 0),
      last_period_(is_buffered_ ? count_channels(layout_.ports, Direction::output) : 0, period_) {
  for (PortId port = fixed_ports; port < std::ssize(layout_.ports); ++port) {
    const auto found = values.find(layout_.ports[port].name);
    if (found == values.end()) continue;
    const auto event = event_for(layout_.ports[port], port, found->second);
    if (event) outputs_.show(port, inputs_.set(*event));
  }
  inputs_.publish();
}

bool CsdNode::is_idle() const noexcept {
  return !start_ && current_ == nullptr && quiet_periods_ >= 2 && delayed_.empty() &&
         !inputs_.has_unpublished() && !tables_.is_waiting();
}

std::optional<double> CsdNode::seconds_left() const noexcept { return is_playing_ ? seconds_ : 0; }

Result<void> CsdNode::share_sine(std::vector<double>& shared) {
  return spares_.borrow([&](Performance& next) -> Result<void> {
    next.instance().share_sine(shared);
    return {};
  });
}

Values CsdNode::held_values() {
  Values values;
  for (auto& [channel, value] : inputs_.snapshot().values) values[port_name(channel)] = value;
  return values;
}

void CsdNode::process(const Block& block) noexcept {
  const ThreadCLocale locale;
  const Activity activity(program_->document().name.c_str());
  wired_controls_ = block.wired_controls;
  is_held_ = !live_code_.begin_block();
  if (!is_held_) tables_.serve(current_);
  if (is_buffered_) {
    process_buffered(block);
  } else {
    process_direct(block);
  }
  if (current_ != nullptr && !is_held_ && !outputs_.read_controls(*current_, inputs_)) {
    note_non_finite(block.start);
  }
  live_code_.end_block(block.start + block.frames);
  inputs_.publish();
  is_playing_.store(start_ || current_ != nullptr || !delayed_.empty(), std::memory_order_relaxed);
}

void CsdNode::process_direct(const Block& block) noexcept {
  const Event* next = block.events.data();
  const Event* const end = next + block.events.size();
  for (int done = 0; done < block.frames;) {
    const Frame now = block.start + done;
    if (next != end && next->frame <= now) next = take_events(next, end, block.sent);
    if (start_) try_start(now, block.sent);
    if (current_ != nullptr && phase_ == 0) {
      latch(now);
      perform(now, block.sent);
    }

    int frames = next != end ? static_cast<int>(next->frame - now) : block.frames - done;
    if (current_ != nullptr) {
      frames = std::min(frames, period_ - phase_);
      if (!current_->read_audio(block.outputs, done, phase_, frames)) note_non_finite(now - phase_);
      phase_ = phase_ + frames == period_ ? 0 : phase_ + frames;
    } else {
      silence(block.outputs, done, frames);
    }
    done += frames;
  }
}

void CsdNode::process_buffered(const Block& block) noexcept {
  EventBuffer& sent = latency_ > 0 ? delayed_ : block.sent;
  const Event* next = block.events.data();
  const Event* const end = next + block.events.size();
  const auto copy_out = [&](int offset, int phase, int frames) {
    for (int channel = 0; channel < last_period_.channel_count(); ++channel) {
      std::copy_n(last_period_[channel] + phase, frames, block.outputs[channel] + offset);
    }
  };

  int phase = static_cast<int>(block.start % period_);
  for (int done = 0; done < block.frames; phase = 0) {
    const Frame now = block.start + done;
    const int frames = std::min(block.frames - done, period_ - phase);
    if (phase == 0) {
      if (next != end && next->frame <= now) next = take_events(next, end, sent);
      if (stop_frame_) retire(State::ended, now, sent);
      if (start_) try_start(now, sent);
      if (current_ != nullptr) latch(now);
    }
    while (next != end && next->frame < now + frames) next = take_events(next, end, sent);
    if (current_ != nullptr) current_->write_audio(block.inputs, done, phase, frames);

    // The period before is heard for the first `latency_` frames of this one.
    const int old_frames = std::clamp(latency_ - phase, 0, frames);
    copy_out(done, std::min(phase + period_ - latency_, period_), old_frames);
    if (phase + frames == period_) {
      const Frame first = now - phase;
      int heard = 0;
      if (current_ != nullptr && perform(first, sent)) {
        heard = stop_frame_ ? static_cast<int>(*stop_frame_ - first) : period_;
        if (!current_->read_audio(last_period_.channels(), 0, 0, heard)) note_non_finite(first);
        if (stop_frame_) retire(State::ended, *stop_frame_, sent);
      }
      silence(last_period_.channels(), heard, period_ - heard);
      quiet_periods_ = heard > 0 ? 0 : std::min(quiet_periods_ + 1, 2);
    }
    copy_out(done + old_frames, 0, frames - old_frames);
    done += frames;
  }

  const Frame due = block.start + block.frames - latency_;
  for (Event event : delayed_.events()) {
    if (event.frame >= due) break;
    event.frame += latency_;
    outputs_.send(event, block.sent);
  }
  delayed_.drop_before(due);
}

// Takes all the events of one frame. Triggers go first, so that a note which comes on the same
// frame as its Play is heard whichever was sent first.
const Event* CsdNode::take_events(const Event* next, const Event* end, EventBuffer& sent) noexcept {
  const Event* last = next;
  bool has_notes = false;
  for (; last != end && last->frame == next->frame; ++last) {
    if (last->port >= fixed_ports) {
      outputs_.show(last->port, inputs_.set(*last));
    } else if (last->port == play_port) {
      play(last->frame);
    } else if (last->port == stop_port) {
      stop(last->frame, sent);
    } else {
      has_notes = true;
    }
  }
  for (; has_notes && next != last; ++next) {
    if (next->port != midi_port && next->port != score_port) continue;
    if (!start_ && (current_ == nullptr || stop_frame_)) {
      count(faults_.unheard_events);
    } else if (!staged_.push(*next)) {
      count(faults_.lost_events);
    }
  }
  return last;
}

void CsdNode::play(Frame frame) noexcept {
  start_ = Start{frame};
  staged_.clear();
}

void CsdNode::stop(Frame frame, EventBuffer& sent) noexcept {
  const bool is_sounding = current_ != nullptr && !stop_frame_;
  if (!start_ && !is_sounding) return;
  start_.reset();
  staged_.clear();
  if (is_sounding && is_buffered_) stop_frame_ = frame;
  if (is_sounding && !is_buffered_) retire(State::ended, frame, sent);
  outputs_.send(Event::trigger(frame, finished_port), sent);
}

void CsdNode::try_start(Frame frame, EventBuffer& sent) noexcept {
  // A plugin's host will not wait, so there the header may have seen older values.
  if (!start_->revision)
    start_->revision = program_->settings().outlasts_scores ? 0 : inputs_.revision();
  if (Performance* spare = spares_.take(*start_->revision)) {
    if (current_ != nullptr) retire(State::ended, frame, sent);
    current_ = spare;
    phase_ = 0;
    has_muted_ = false;
    start_.reset();
    inputs_.restart();
    return;
  }
  if (!start_->ticket) {
    inputs_.publish();
    start_->ticket = spares_.demand();
    count(faults_.late_plays);
  }
  if (spares_.is_refused(*start_->ticket)) stop(frame, sent);
}

void CsdNode::latch(Frame frame) noexcept {
  if (is_held_) return;
  inputs_.latch(*current_, frame);
  if (!live_code_.begin_period(*current_, frame)) return;
  // What came after a late Play is for the performance that it will start.
  if (staged_.empty() || start_) return;
  for (const Event& event : staged_.events()) {
    if (event.port == midi_port) {
      if (!current_->instance().send_midi(event.bytes())) count(faults_.lost_events);
    } else if (clean_score(event.data, score_) == nullptr) {
      current_->instance().send_score(score_.data());
    } else {
      count(faults_.bad_scores);
    }
  }
  staged_.clear();
}

bool CsdNode::perform(Frame frame, EventBuffer& sent) noexcept {
  if (is_held_) {
    current_->mute();
    return true;
  }
  const Activity period(program_->document().name.c_str());
  const Instance::Outcome outcome = current_->instance().perform();
  live_code_.end_period();
  outputs_.collect(*current_, wired_controls_, frame, sent);
  if (outcome == Instance::Outcome::playing) return true;

  // A Stop has sent its own `finished`, and a restart has none.
  const bool is_superseded = stop_frame_ || (start_ && start_->frame <= frame);
  if (!start_) staged_.clear();
  retire(outcome == Instance::Outcome::failed ? State::failed : State::ended, frame, sent);
  if (!is_superseded) outputs_.send(Event::trigger(frame, finished_port), sent);
  return false;
}

void CsdNode::retire(State state, Frame frame, EventBuffer& sent) noexcept {
  if (!is_held_ && !outputs_.read_controls(*current_, inputs_)) note_non_finite(frame);
  outputs_.close(frame, sent);
  stop_frame_.reset();
  std::exchange(current_, nullptr)->state.store(state, std::memory_order_release);
}

void CsdNode::note_non_finite(Frame frame) noexcept {
  if (!std::exchange(has_muted_, true)) faults_.non_finite_frame = std::max<Frame>(frame, 0);
}

void CsdNode::service(std::vector<Message>& messages) {
  spares_.service(messages);
  live_code_.service(messages);
  tables_.service();
  if (program_->facts().changes_locale) host_locale_.restore();

  const auto warn = [&](std::string cause, std::string hint = {}) {
    messages.push_back(
        {Level::warning, {std::move(cause), program_->document().name, 0, std::move(hint)}});
  };
  if (const Frame frame = faults_.non_finite_frame.exchange(-1); frame >= 0) {
    warn(fmt::format("NaN or infinity in the output at {:.3f} s was muted",
                     static_cast<double>(frame) / layout_.format.sample_rate),
         "look for a division by zero or an unstable filter");
  }
  if (const int late = late_plays(); std::exchange(reported_late_plays_, late) != late) {
    warn(fmt::format("a Play was late, because no spare instance was ready ({} so far)", late));
  }
  if (faults_.unheard_events.exchange(0) > 0 && !std::exchange(has_reported_unheard_, true)) {
    warn("MIDI or score events came while it was not playing, and were ignored",
         "to keep it playing, put 'f 0 z' in the score");
  }
  if (const int bad = faults_.bad_scores.exchange(0)) {
    warn(fmt::format("{} malformed score events were ignored", bad));
  }
  if (const int lost = faults_.lost_events.exchange(0)) {
    warn(fmt::format("{} events were dropped, because too many came at once", lost),
         "raise the engine's event capacity");
  }
}

}  // namespace orchard::csound
