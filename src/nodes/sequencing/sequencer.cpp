#include <limits>
#include <utility>

#include "nodes/parts.hpp"
#include "nodes/sequencing/clock.hpp"
#include "nodes/sequencing/note_sender.hpp"
#include "nodes/sequencing/timed_nodes.hpp"

namespace orchard::nodes {
namespace {

constexpr double max_count = 1e6;

std::vector<Port> sequencer_ports(bool has_rows) {
  std::vector<Port> ports{event_in("play", PortType::trigger),
                          event_in("stop", PortType::trigger),
                          control("start", 0, {0, max_count}, "beats"),
                          menu("loop", 0, {"off", "on"}),
                          clock_port("clock", Direction::input),
                          clock_port("clock-out", Direction::output),
                          event_out("score", PortType::score),
                          event_out("midi-out", PortType::midi),
                          event_out("finished", PortType::trigger),
                          control_out("beat", max_count, "beats"),
                          control_out("bpm", 10000, "bpm"),
                          control_out("playing", 1, "", Curve::integer)};
  for (const char* name : {"position", "repeat", "row"}) {
    if (has_rows) ports.push_back(control_out(name, max_count, "", Curve::integer));
  }
  return ports;
}

/// The section that contains `beat`: the first for a beat before the song, and the last for a beat
/// after it. The song must have a section.
const Song::Section& section_at(const Song& song, double beat) noexcept {
  return *std::prev(std::ranges::upper_bound(song.sections.begin() + 1, song.sections.end(), beat,
                                             {}, &Song::Section::beat));
}

/// Keeps the playing position through an edit: returns the beat of `song` that is on the same row
/// as `beat` was in `old`, or `beat` itself if that row's sequence is no longer used.
double same_place(const Song& old, const Song& song, double beat) noexcept {
  if (old.sections.empty() || beat >= old.beats) return beat;
  const Song::Section& was = section_at(old, beat);
  // If the order list is unchanged from this entry to its end, entries were added or removed before
  // it.
  const auto rest = std::ssize(old.order) - was.position;
  const auto is_kept = [&](const auto& first, const auto& other, std::ptrdiff_t count) {
    return count <= std::ssize(song.order) && std::equal(first, first + count, other);
  };
  const bool has_moved = !is_kept(old.order.begin(), song.order.begin(), was.position + 1) &&
                         is_kept(old.order.rbegin(), song.order.rbegin(), rest);
  const auto position = has_moved ? std::ssize(song.order) - rest : was.position;
  const auto distance = [&](const Song::Section& section) {
    return std::pair(std::abs(section.position - position), std::abs(section.repeat - was.repeat));
  };
  const Song::Section* best = nullptr;
  for (const Song::Section& section : song.sections) {
    if (song.order[section.position] != old.order[was.position]) continue;
    if (best == nullptr || distance(section) < distance(*best)) best = &section;
  }
  return best != nullptr ? best->beat + std::min(beat - was.beat, best->beats - 1e-6) : beat;
}

/// Plays a song, by its own tempo track or by a clock. The clock's beats keep counting through
/// loops and edits, and `origin_` is the clock's beat at which the song starts.
class Sequencer final : public EventNode {
 public:
  Sequencer(const Timing& its_timing, bool has_rows)
      : EventNode(sequencer_ports(has_rows), its_timing), has_rows_(has_rows) {}

  std::optional<double> seconds_left() const noexcept override { return seconds_left_.load(); }

 private:
  enum Id {
    play,
    stop,
    first_beat,
    loop,
    clock,
    clock_out,
    score,
    midi_out,
    finished,
    beat,
    bpm,
    playing,
    position,
    repeat,
    row
  };

  [[nodiscard]] const Song& song() const noexcept { return *bound_->music; }

  void adopt(const void* material, Frame frame) noexcept override {
    const auto* old = std::exchange(bound_, static_cast<const BoundMusic<Song>*>(material));
    if (old == nullptr) return;
    const auto now = static_cast<double>(frame);
    const bool is_edited = old->music != bound_->music;
    if (is_edited) {
      const double at = head_.next() - origin_;
      origin_ -= same_place(*old->music, song(), at) - at;
    }
    if (bound_->is_clocked && !old->is_clocked) head_.forget();
    if (!bound_->is_clocked && (is_edited || old->is_clocked))
      set_clock(now, head_.clock().beat_at(now), frame);
    if (is_playing_) send_tables(frame, old->listeners == bound_->listeners ? old : nullptr);
  }

  void send_tables(Frame frame, const BoundMusic<Song>* sent) noexcept {
    for (const std::string& table : song().tables) {
      if (sent != nullptr && std::ranges::count(sent->music->tables, table) > 0) continue;
      for (const PortId port : bound_->score_ports) send(Event::score(frame, port, table));
    }
  }

  void handle(const Event& event) noexcept override {
    if (event.port == stop && is_playing_) {
      notes_.release_all(event.frame);
      finish(event.frame);
    }
    if (event.port == play) {
      is_playing_ = true;
      notes_.release_all(event.frame);
      send_tables(event.frame, nullptr);
      if (bound_->is_clocked) return;
      origin_ = 0;
      set_clock(static_cast<double>(event.frame), value(first_beat), event.frame, true);
    }
    if (event.port != clock || !bound_->is_clocked) return;
    has_changed_ = true;
    const Playhead::Move move = head_.take(event);
    if (move != Playhead::Move::none) origin_ = 0;
    if (move == Playhead::Move::jumped || !head_.clock().is_playing)
      notes_.release_all(event.frame);
  }

  /// Sets the sequencer's own clock from the tempo track, valid until `next_tempo_beat_`. `now` is
  /// `frame` before rounding.
  void set_clock(double now, double to_beat, Frame frame, bool jumps = false) noexcept {
    const double laps = std::max(0.0, std::floor((to_beat - origin_ + same_beat) / song().beats));
    const double origin = origin_ + laps * song().beats;
    const double at = to_beat - origin;
    const std::size_t index = song().tempo_before(at + same_beat);
    const Song::Tempo& point = song().tempo[index];
    const bool is_last = index + 1 == song().tempo.size();
    next_tempo_beat_ =
        origin + (is_last ? song().beats : std::min(song().tempo[index + 1].beat, song().beats));

    Clock own = head_.clock();
    own.frame = now;
    own.beat = to_beat;
    own.sweep = {(point.seconds_a_beat + point.bend * (at - point.beat)) * timing.sample_rate,
                 point.bend * timing.sample_rate, next_tempo_beat_ - to_beat};
    own.bar_beats = song().bar_beats;
    own.bar_origin = origin;
    own.is_by_beat = true;
    own.is_playing = is_playing_;
    if (jumps) own.jump();
    head_.take(own, frame);
    has_changed_ = true;
  }

  void finish(Frame frame) noexcept {
    is_playing_ = false;
    notes_.release_held(frame);
    send(Event::trigger(frame, finished));
    const auto now = static_cast<double>(frame);
    if (!bound_->is_clocked) set_clock(now, head_.clock().beat_at(now), frame);
  }

  void play_note(const Song::Note& note, Frame frame) noexcept {
    const auto& [to, offset, gain] = bound_->outlets[note.track];
    const Track& track = song().tracks[note.track];
    const auto seconds = [&](double beats) {
      const Clock& time = head_.clock();
      const double at = origin_ + note.beat;
      if (!bound_->is_clocked || beats < 0) return song().seconds_of(note.beat, beats);
      return (time.frame_at(at + beats) - time.frame_at(at)) / timing.sample_rate;
    };
    if (song().is_notation && to.type == PortType::control) {
      notes_.play({frame, 0, offset + gain * note.key, 0, 0, {}}, track, to, 0);
      notes_.play({frame, seconds(note.gap), offset + gain * note.next_key, 0, 0, {}}, track, to,
                  0);
      return;
    }
    notes_.play({frame, seconds(note.beats), note.key, note.velocity, note.channel,
                 song().texts[note.fields]},
                track, to, bound_->channels);
  }

  void play_beats(Frame start, Frame end) noexcept {
    const double from = head_.advance(end);
    const double to = head_.next();
    const double beats = song().beats;
    const bool loops = value(loop) != 0;
    if (loops && from > origin_ + beats) origin_ += std::floor((from - origin_) / beats) * beats;
    while (true) {
      auto note = std::ranges::partition_point(
          song().notes, [&](const Song::Note& one) { return origin_ + one.beat < from; });
      for (; is_playing_ && note != song().notes.end() && origin_ + note->beat < to; ++note)
        play_note(*note, head_.frame_of(origin_ + note->beat, start, end));
      if (to <= origin_ + beats || !loops) break;
      origin_ += beats;
    }
    const double last = origin_ + beats;
    if (!is_playing_ || to <= last) return;
    if (!bound_->is_clocked) return finish(head_.frame_of(last, start, end));
    // An external clock may jump back into the song, so the sequencer does not stop at the end.
    if (from > last) return;
    notes_.release_held(head_.frame_of(last, start, end));
    send(Event::trigger(head_.frame_of(last, start, end), finished));
  }

  void show_playhead(Frame frame) noexcept {
    const Clock& time = head_.clock();
    const auto now = static_cast<double>(frame);
    double at = std::max(0.0, time.beat_at(now + half_frame) - origin_);
    at = value(loop) != 0 ? std::fmod(at, song().beats) : std::min(at, song().beats - 1e-6);
    show(beat, at);
    show(playing, is_playing_ && time.is_playing ? 1 : 0);
    if (time.is_playing) show(bpm, time.beats_a_frame(now) * 60 * timing.sample_rate);
    if (!has_rows_ || song().sections.empty()) return;
    const Song::Section& section = section_at(song(), at);
    show(position, section.position);
    show(repeat, section.repeat);
    show(row, std::floor((at - section.beat) * song().rows_a_beat));
  }

  void advance(Frame start, Frame end) noexcept override {
    show_playhead(start);
    while (start < end) {
      Frame until = end;
      if (!bound_->is_clocked && is_playing_) {
        const double next_change = head_.clock().frame_at(next_tempo_beat_);
        until = std::min(end, nearest_frame(next_change));
        if (until <= start) {
          set_clock(next_change, next_tempo_beat_, start);
          continue;
        }
      }
      play_beats(start, until);
      if (std::exchange(has_changed_, false) || start % timing.period_frames == 0)
        send_clock(head_.clock(), start, clock_out);
      start = until;
    }
    notes_.release_before(end);
    const bool is_endless = bound_->is_clocked || value(loop) != 0;
    const double seconds =
        is_endless ? std::numeric_limits<double>::infinity() : song().seconds_at(song().beats);
    seconds_left_.store(is_playing_ ? seconds : 0, std::memory_order_relaxed);
  }

  const bool has_rows_;
  const BoundMusic<Song>* bound_ = nullptr;
  Playhead head_;
  NoteSender notes_{*this};
  double origin_ = 0;
  double next_tempo_beat_ = 0;
  bool is_playing_ = false;
  bool has_changed_ = false;
  std::atomic<double> seconds_left_ = 0;
};

}  // namespace

std::unique_ptr<EventNode> make_sequencer(const Timing& timing, bool has_rows) {
  return std::make_unique<Sequencer>(timing, has_rows);
}

}  // namespace orchard::nodes
