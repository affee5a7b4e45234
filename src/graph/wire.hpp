#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "core/ramp.hpp"
#include "graph/vertex.hpp"

namespace orchard::graph {

/// One port of a vertex, or one channel of it.
struct Endpoint {
  Vertex* vertex = nullptr;
  PortId port = 0;
  int channel = -1;

  [[nodiscard]] const Port& about() const { return vertex->ports[port]; }
  [[nodiscard]] int channels() const { return channel < 0 ? about().channels : 1; }
  [[nodiscard]] int first_channel() const {
    return vertex->first_channel[port] + std::max(channel, 0);
  }
  bool operator==(const Endpoint&) const = default;
};

/// A connection between two ports, as an edit describes it. A Wire carries its signal.
struct Link {
  Endpoint from;
  Endpoint to;

  /// Whether the link carries the events that `from.vertex` addresses to `to`, as if the host had
  /// sent them. Such an event's port is the bitwise complement of the host's id for `to`.
  bool is_for_messages = false;
  bool operator==(const Link&) const = default;
};

/// Says why the link's two ports cannot be joined, or returns null if they can. [any]
const char* link_fault(const Link& link);

/// The running state of a link: its fade, and the delay that lines it up with paths of more
/// latency. A lane is one channel of its destination. All but the constructor is [audio] unless
/// marked.
class Wire : Pinned {
 public:
  /// [control]
  Wire(const Link& joined, int delay_frames, const Format& format);

  void open(Frame frame, Frame fade_frames) noexcept;
  void close(Frame frame, Frame fade_frames) noexcept;

  /// Cuts a closing wire from its source, because it would form a cycle with the new wires. The
  /// source may now run after the destination, so the wire holds its last sample and fades that.
  void sever() noexcept {
    is_severed_ = true;
    plain_from_ = never;
  }

  [[nodiscard]] double gain(Frame frame) const noexcept { return gain_.at(frame); }

  /// Whether the wire is plain from `frame` on: at full gain with no delay, so it changes nothing.
  [[nodiscard]] bool is_plain(Frame frame) const noexcept { return frame >= plain_from_; }

  /// Records a plain wire's last sample, in case the wire is severed later. Null means silence.
  void pass(int lane, const float* samples, int frames) noexcept {
    lanes_[lane].last = samples != nullptr ? samples[frames - 1] : 0;
  }

  /// Adds `samples`, delayed and faded, to `sum`, which is uninitialised unless `has_sum`. Null
  /// means silence. Returns whether `sum` now holds anything.
  bool mix(int lane, const float* samples, Frame start, int frames, float* sum,
           bool has_sum) noexcept;

  /// For a wire into a control: collects one run's values from the source's events, or from
  /// `samples` if the source is audio.
  void gather_values(const float* samples, Frame start, int frames) noexcept;

  /// The value for the period that starts at `frame`, which must not be before the last call's.
  double value(Frame frame) noexcept {
    const auto values = values_.events();
    for (; values_read_ < values.size() && values[values_read_].frame <= frame; ++values_read_)
      value_ = values[values_read_].value;
    for (; !undelayed_.empty() && undelayed_.front().frame <= frame;
         undelayed_ = undelayed_.subspan(1)) {
      if (undelayed_.front().port == link.from.port) value_ = undelayed_.front().value;
    }
    return value_;
  }

  /// Copies the values that belong to a later period. Call it after a run's last `value`.
  void keep_values() noexcept {
    if (!undelayed_.empty()) keep(std::exchange(undelayed_, {}));
  }

  /// For a wire of events: copies one run's events to the destination's inbox. Returns false if any
  /// was dropped.
  bool carry_events(Frame start, int frames) noexcept;

  /// Appends the cache lines that the wire uses while it is plain. [control]
  void list(std::vector<const void*>& lines) const {
    if (to.type == PortType::audio) {
      lines.insert(lines.end(), {&plain_from_, lanes_.data()});
    } else {
      lines.insert(lines.end(), {&link, &plain_from_, &values_, &value_});
    }
  }

  /// What the planner needs to know of an endpoint, cached so that it need not read the ports.
  struct Shape {
    Shape(const Endpoint& end, bool is_for_messages)
        : type(is_for_messages ? PortType::trigger : end.about().type),
          first_channel(end.first_channel()),
          channels(end.channels()) {}
    PortType type;
    int first_channel;
    int channels;
  };

  const Link link;
  const Shape from;
  const Shape to;
  const int delay;

 private:
  struct Lane {
    float last = 0;
    int quiet_frames = std::numeric_limits<int>::max() / 2;
    std::vector<float> ring;
  };
  static constexpr Frame never = std::numeric_limits<Frame>::max();

  void keep(std::span<const Event> sent) noexcept;

  Frame plain_from_ = never;
  std::vector<Lane> lanes_;
  bool is_severed_ = false;
  bool is_cut_;  // the wire switches at once, and never fades
  Ramp gain_;
  Frame opened_ = never;
  Frame closed_ = never;
  int period_;
  EventBuffer values_;
  std::span<const Event> undelayed_;  // with no delay, values are read in the source's outbox
  std::size_t values_read_ = 0;
  double value_ = 0;
  unsigned midi_channels_ = 0;  // a bit for each MIDI channel that has carried a note-on
};

}  // namespace orchard::graph
