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

struct Link {
  Endpoint from;
  Endpoint to;

  /// It carries the events that `from.vertex` addresses to `to`, as if the host had sent them. Such
  /// an event's port is the complement of the host's id.
  bool is_for_messages = false;
  bool operator==(const Link&) const = default;
};

/// Why these cannot be joined, or null. [any]
const char* link_fault(const Link& link);

/// A link while it carries something: its fade, and the delay that lines it up with slower paths.
/// A lane is one channel at its far end. Once it is made, all of it is [audio].
class Wire : Pinned {
 public:
  /// [control]
  Wire(const Link& joined, int delay_frames, const Format& format);

  void open(Frame frame, Frame fade_frames) noexcept;
  void close(Frame frame, Frame fade_frames) noexcept;

  /// For a closing wire that would make a loop with the new ones. It then fades its last sample,
  /// since its source has not run yet.
  void sever() noexcept {
    is_severed_ = true;
    plain_from_ = never;
  }

  [[nodiscard]] double gain(Frame frame) const noexcept { return gain_.at(frame); }

  /// Whether samples from `frame` on come out just as they went in.
  [[nodiscard]] bool is_plain(Frame frame) const noexcept { return frame >= plain_from_; }

  /// Notes a plain wire's last sample, in case it has to be severed. Null is silence.
  void pass(int lane, const float* samples, int frames) noexcept {
    lanes_[lane].last = samples != nullptr ? samples[frames - 1] : 0;
  }

  /// Adds `samples`, delayed and faded, to `sum`, which is still unwritten unless `has_sum`.
  /// Null is silence. Returns whether `sum` now holds anything.
  bool mix(int lane, const float* samples, Frame start, int frames, float* sum,
           bool has_sum) noexcept;

  /// For a wire into a control: takes a run's values, from `samples` if it starts at audio.
  void gather_values(const float* samples, Frame start, int frames) noexcept;

  /// The value for the period that starts at `frame`; frames must not go back.
  double value(Frame frame) noexcept {
    const auto values = values_.events();
    for (; values_read_ < values.size() && values[values_read_].frame <= frame; ++values_read_)
      value_ = values[values_read_].value;
    for (; !fresh_.empty() && fresh_.front().frame <= frame; fresh_ = fresh_.subspan(1)) {
      if (fresh_.front().port == link.from.port) value_ = fresh_.front().value;
    }
    return value_;
  }

  /// After a run's last `value`: keeps those that are for a later period.
  void keep_values() noexcept {
    if (!fresh_.empty()) keep(std::exchange(fresh_, {}));
  }

  /// For a wire of events: moves a run's to the far inbox. False if some found no room.
  bool carry_events(Frame start, int frames) noexcept;

  /// Appends the cache lines that it uses while it is plain. [control]
  void list(std::vector<const void*>& lines) const {
    if (to.type == PortType::audio) {
      lines.insert(lines.end(), {&plain_from_, lanes_.data()});
    } else {
      lines.insert(lines.end(), {&link, &plain_from_, &values_, &value_});
    }
  }

  /// What the planner needs of an end, kept here so that it need not visit the ports.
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
  bool is_cut_;  // it never fades
  Ramp gain_;
  Frame opened_ = never;
  Frame closed_ = never;
  int period_;
  EventBuffer values_;
  std::span<const Event> fresh_;  // with no delay, values are read where their sender left them
  std::size_t values_read_ = 0;
  double value_ = 0;
  unsigned midi_channels_ = 0;  // a bit for each that has carried a note
};

}  // namespace orchard::graph
