#include <utility>

#include "dsp/random.hpp"
#include "nodes/parts.hpp"
#include "nodes/sequencing/clock.hpp"
#include "nodes/sequencing/note_sender.hpp"
#include "nodes/sequencing/timed_nodes.hpp"

namespace orchard::nodes {
namespace {

/// A position in one of a pattern's lists. Each cursor has its own random numbers, so that an edit
/// to one list changes no other.
struct ListCursor {
  const Field& next(const Pattern::List& list) noexcept {
    using Walk = Pattern::List::Walk;
    const std::size_t size = list.values.size();
    const bool is_first = !std::exchange(has_begun, true);
    double chance = random.bits() * 0x1p-32;
    if (list.walk == Walk::order && !is_first) ++place;
    place %= size;
    if (list.walk == Walk::random)
      place = static_cast<std::size_t>(chance * static_cast<double>(size));
    if (list.walk == Walk::markov && !is_first) {
      const std::vector<double>& row = list.weights[place];
      for (std::size_t to = 0; to < size && chance >= 0; ++to) {
        if (row[to] > 0) place = to;
        chance -= row[to];
      }
    }
    return list.values[place];
  }

  dsp::Random random;
  std::size_t place = 0;
  bool has_begun = false;
};

/// Plays a repeating pattern to a clock. An edit or a start waits for the next bar or beat.
class PatternNode final : public EventNode {
 public:
  PatternNode(const Timing& its_timing, std::string name)
      : EventNode({event_in("play", PortType::trigger), event_in("stop", PortType::trigger),
                   clock_port("clock", Direction::input), event_out("score", PortType::score),
                   event_out("midi-out", PortType::midi)},
                  its_timing),
        name_(std::move(name)) {}

  void service(std::vector<Message>& messages) override {
    EventNode::service(messages);
    if (!lacks_clock_ || std::exchange(has_warned_, true)) return;
    messages.push_back({Level::warning,
                        {"the pattern '" + name_ + "' has no clock, and is silent",
                         {},
                         0,
                         "add a node of type transport"}});
  }

 private:
  enum Id { play, stop, clock };

  void adopt(const void* material, Frame /*frame*/) noexcept override {
    latest_ = static_cast<const BoundMusic<Pattern>*>(material);
    lacks_clock_ = !latest_->is_clocked;
    if (heard_ == nullptr || heard_->music == latest_->music) heard_ = latest_;
    if (!head_.clock().is_playing) switch_to_latest();
  }

  bool is_behind() const noexcept override { return heard_ != latest_; }

  void handle(const Event& event) noexcept override {
    if (event.port == play) is_starting_ = !is_playing_;
    if (event.port == stop) {
      is_starting_ = is_playing_ = false;
      notes_.release_all(event.frame);
    }
    if (event.port != clock) return;
    const Playhead::Move move = head_.take(event);
    if (move == Playhead::Move::jumped || !head_.clock().is_playing)
      notes_.release_all(event.frame);
    // Waiting changes are applied when the clock loops, because a loop may contain no bar line.
    if (move == Playhead::Move::looped || !head_.clock().is_playing) switch_to_latest();
    if (move == Playhead::Move::jumped) restart();
  }

  void reseed() noexcept {
    const auto seed = static_cast<std::uint64_t>(heard_->music->seed);
    for (std::size_t i = 0; i < cursors_.size(); ++i)
      cursors_[i].random = dsp::Random(seed * cursors_.size() + i);
  }

  void restart() noexcept {
    std::ranges::fill(cursors_, ListCursor{dsp::Random()});
    reseed();
  }

  /// Switches to the latest material, and starts playing if a start was waiting.
  void switch_to_latest() noexcept {
    if (std::exchange(heard_, latest_)->music->seed != latest_->music->seed) reseed();
    if (!std::exchange(is_starting_, false)) return;
    is_playing_ = true;
    restart();
  }

  void play_note(double beat, Frame frame) noexcept {
    const Pattern& pattern = *heard_->music;
    std::array<double, 3> numbers{};
    std::size_t size = 0;
    for (std::size_t i = 0; i < pattern.lists.size(); ++i) {
      const Field& field = cursors_[i].next(pattern.lists[i]);
      if (i < numbers.size()) numbers[i] = field.number;
      if (i > 0) size += field.text.copy(fields_.data() + size, fields_.size() - size);
    }
    const auto [beats, key, velocity] = numbers;
    const Clock& time = head_.clock();
    const double seconds =
        beats < 0 ? beats
                  : (time.frame_at(beat + beats) - time.frame_at(beat)) / timing.sample_rate;
    const Track& track = pattern.tracks.front();
    // An edit changes the links at once, so the old pattern's notes go to the new destination until
    // the new pattern takes over.
    const Destination& to = latest_->outlets.front().destination;
    if (to.type != heard_->outlets.front().destination.type) return;
    notes_.play({frame, seconds, key, velocity, track.channel, {fields_.data(), size}}, track, to,
                heard_->channels);
  }

  void play_beats(double from, double to, Frame start, Frame end) noexcept {
    if (!is_playing_) return;
    const Pattern& pattern = *heard_->music;
    for (auto round = std::llround(std::floor(from / pattern.beats));; ++round) {
      const double origin = static_cast<double>(round) * pattern.beats;
      if (origin >= to) return;
      auto onset = std::ranges::partition_point(pattern.onsets,
                                                [&](double at) { return origin + at < from; });
      for (; onset != pattern.onsets.end() && origin + *onset < to; ++onset)
        play_note(origin + *onset, head_.frame_of(origin + *onset, start, end));
    }
  }

  void advance(Frame start, Frame end) noexcept override {
    double from = head_.advance(end);
    if (is_starting_ || is_behind()) {
      const Clock& time = head_.clock();
      const double grid = latest_->music->waits_for_bar ? time.bar_beats : 1;
      const double line =
          time.bar_origin + grid * std::ceil((from - time.bar_origin) / grid) - same_beat;
      if (time.is_playing && line + same_beat < head_.next()) {
        play_beats(from, line, start, end);
        from = std::max(from, line);
        switch_to_latest();
      }
    }
    if (from < head_.next()) play_beats(from, head_.next(), start, end);
    notes_.release_before(end);
  }

  std::string name_;
  const BoundMusic<Pattern>* heard_ = nullptr;
  const BoundMusic<Pattern>* latest_ = nullptr;
  Playhead head_;
  NoteSender notes_{*this};
  std::vector<ListCursor> cursors_ = std::vector(Pattern::max_lists, ListCursor{dsp::Random()});
  std::array<char, max_event_bytes> fields_{};
  bool is_playing_ = false;
  bool is_starting_ = false;
  std::atomic<bool> lacks_clock_ = false;
  bool has_warned_ = false;
};

}  // namespace

std::unique_ptr<EventNode> make_pattern(const Timing& timing, std::string name) {
  return std::make_unique<PatternNode>(timing, std::move(name));
}

}  // namespace orchard::nodes
