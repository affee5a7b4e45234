#include <utility>

#include "nodes/parts.hpp"
#include "nodes/sequencing/clock.hpp"
#include "nodes/sequencing/timed_nodes.hpp"

namespace orchard::nodes {
namespace {

constexpr Range tempo_range{1, 1000};
constexpr double max_beats = 1e6;
constexpr double shortest_loop_beats = 1.0 / 64;

// A host position that is further than this from the expected one counts as a jump.
constexpr double host_drift_beats = 0.125;
// A host ends its block at the frame after its loop's end, and the beat there must not be played.
// So the clock runs just under half a frame behind the host.
constexpr double host_lag_frames = 0.499;

/// The plugin writes the host's transport into ports with these names.
Port from_host(const char* name, double fallback) {
  Port port{name, PortType::control, Direction::input, 0, fallback};
  port.is_hidden = true;
  return port;
}

std::vector<Port> transport_ports() {
  return {event_in("play", PortType::trigger),
          event_in("stop", PortType::trigger),
          event_in("rewind", PortType::trigger),
          control("tempo", 120, tempo_range, "bpm", Curve::exponential),
          control("metre", 4, {1, 64}, "", Curve::integer),
          control("unit", 4, {1, 64}, "", Curve::integer),
          control("locate", 0, {0, max_beats}, "beats"),
          menu("loop", 0, {"off", "on"}),
          control("loop-start", 0, {0, max_beats}, "beats"),
          control("loop-end", 16, {0, max_beats}, "beats"),
          menu("follow", 1, {"off", "on"}),
          clock_port("clock", Direction::output),
          control_out("beat", max_beats, "beats"),
          control_out("bar", max_beats, "", Curve::integer),
          control_out("bpm", tempo_range.max, "bpm"),
          control_out("playing", 1, "", Curve::integer),
          from_host("IS_A_PLUGIN", 0),
          from_host("IS_PLAYING", 0),
          from_host("HOST_BPM", 120),
          from_host("HOST_PPQ_POS", 0),
          from_host("TIME_SIG_NUM", 4),
          from_host("TIME_SIG_DENOM", 4)};
}

class Transport final : public EventNode {
 public:
  explicit Transport(const Timing& its_timing)
      : EventNode(transport_ports(), its_timing), tempo_{beats_a_frame(value(tempo))} {}

 private:
  enum Id {
    play,
    stop,
    rewind,
    tempo,
    metre,
    unit,
    locate,
    loop,
    loop_start,
    loop_end,
    follow,
    clock,
    beat,
    bar,
    bpm,
    playing,
    is_a_plugin,
    host_plays,
    host_tempo,
    host_beat,
    host_metre,
    host_unit
  };

  /// Converts a tempo to beats a frame.
  [[nodiscard]] double beats_a_frame(double beats_a_minute) const noexcept {
    return std::clamp(beats_a_minute, tempo_range.min, tempo_range.max) / 60 / timing.sample_rate;
  }

  void handle(const Event& event) noexcept override {
    has_changed_ = true;
    if (event.port == play || event.port == stop) is_running_ = event.port == play;
    if (event.port == rewind || event.port == locate) is_located_ = true;
    // A plugin sends a ramp after each position. That is ignored, since the tempo says the same.
    if (event.port == host_beat && event.ramp_frames == 0 && std::abs(event.value) < max_beats)
      host_beat_ = event.value;
    if (event.port != tempo) return;
    const auto frame = static_cast<double>(event.frame);
    const auto length = static_cast<double>(event.ramp_frames);
    const double from = tempo_.slope_at(frame - tempo_frame_);
    const double to = beats_a_frame(value(tempo));
    tempo_ = length > 0 ? Sweep{from, (to - from) / length, length} : Sweep{to};
    tempo_frame_ = frame;
  }

  /// Restarts the clock's curve from `to_beat` at `frame`, continuing any tempo ramp.
  void set_clock(double frame, double to_beat) noexcept {
    const double past = frame - tempo_frame_;
    clock_.frame = frame;
    clock_.beat = to_beat;
    clock_.sweep = {tempo_.slope_at(past), tempo_.bend, std::max(0.0, tempo_.span - past)};
  }

  /// Jumps to the loop's start if the loop ends before `end`, and returns the frame of that jump.
  std::optional<Frame> wrap(Frame end) noexcept {
    if (!loop_ || !clock_.is_playing || clock_.beat >= loop_->max) return {};
    const double frame = clock_.frame_at(loop_->max);
    if (nearest_frame(frame) >= end) return {};
    set_clock(frame, loop_->min);
    clock_.jump(true);
    return nearest_frame(frame);
  }

  [[nodiscard]] double bars_at(double at) const noexcept {
    return std::floor((at - clock_.bar_origin + same_beat) / clock_.bar_beats);
  }

  void obey_controls(double frame) noexcept {
    clock_.beat = clock_.beat_at(frame);
    clock_.is_playing = is_running_;
    set_clock(frame, is_located_ ? value(locate) : clock_.beat);
    if (value(loop) != 0 && value(loop_end) - value(loop_start) >= shortest_loop_beats)
      loop_ = Range{value(loop_start), value(loop_end)};

    const double bar_beats = 4 * value(metre) / value(unit);
    if (is_located_) {
      clock_.jump();
      clock_.bar_origin = earlier_bars_ = 0;
    } else if (bar_beats != clock_.bar_beats) {
      const double bars = bars_at(clock_.beat);
      earlier_bars_ += bars;
      clock_.bar_origin += bars * clock_.bar_beats;
    }
    clock_.bar_beats = bar_beats;
  }

  void obey_host(double frame) noexcept {
    clock_.bar_beats =
        4 * std::clamp(value(host_metre), 1.0, 64.0) / std::clamp(value(host_unit), 1.0, 64.0);
    clock_.bar_origin = earlier_bars_ = 0;
    const bool plays = value(host_plays) != 0;
    const bool goes_on = plays && clock_.is_playing;
    const double host_beats_a_frame = beats_a_frame(value(host_tempo));
    const double expected = clock_.beat_at(frame);
    const double error = std::abs(host_beat_.value_or(expected) - expected);
    // A position may be up to a period old, if the graph has computed ahead.
    if (goes_on && host_beats_a_frame == clock_.sweep.slope &&
        error < host_beats_a_frame * timing.period_frames)
      return;
    clock_.frame = frame;
    clock_.beat = host_beat_.value_or(expected);
    clock_.sweep = {host_beats_a_frame};
    clock_.is_playing = plays;
    if (!plays || (goes_on && error < host_drift_beats)) return;
    clock_.jump();
    clock_.landing -= host_beats_a_frame * 2 * host_lag_frames;
  }

  void advance(Frame start, Frame end) noexcept override {
    const auto frame = static_cast<double>(start);
    const bool has_wrapped = wrap(start + 1).has_value();
    if (has_changed_) {
      loop_.reset();
      if (value(is_a_plugin) != 0 && value(follow) != 0) {
        obey_host(frame + host_lag_frames);
      } else {
        obey_controls(frame);
      }
      is_located_ = false;
      host_beat_.reset();
    }
    // The clock is also sent once a period, so that a new wire soon receives it.
    if (std::exchange(has_changed_, false) || has_wrapped || start % timing.period_frames == 0)
      send_clock(clock_, start, clock);
    show(beat, clock_.beat_at(frame));
    show(bar, 1 + earlier_bars_ + bars_at(clock_.beat_at(frame + half_frame)));
    show(bpm, clock_.beats_a_frame(frame) * 60 * timing.sample_rate);
    show(playing, clock_.is_playing ? 1 : 0);
    while (const auto wrapped = wrap(end)) send_clock(clock_, std::max(*wrapped, start), clock);
  }

  Clock clock_;
  Sweep tempo_;  // its slope is beats a frame, and it starts at `tempo_frame_`
  double tempo_frame_ = 0;
  double earlier_bars_ = 0;
  std::optional<Range> loop_;
  std::optional<double> host_beat_;
  bool is_running_ = false;
  bool is_located_ = false;
  bool has_changed_ = true;
};

}  // namespace

std::unique_ptr<EventNode> make_transport(const Timing& timing) {
  return std::make_unique<Transport>(timing);
}

}  // namespace orchard::nodes
