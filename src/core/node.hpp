#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "core/event_buffer.hpp"
#include "core/pinned.hpp"
#include "orchard/error.hpp"
#include "orchard/port.hpp"

namespace orchard {

/// The buffers and events of one call to `Node::process`. A port's id is its index in
/// `Node::ports`.
struct Block {
  Frame start;
  int frames;
  std::span<const float* const> inputs;  ///< the channels of every audio input, in port order
  std::span<float* const> outputs;       ///< likewise; the node writes every frame of each
  std::span<const Event> events;         ///< in frame order, all inside the block
  EventBuffer& sent;                     ///< receives the events of the node's outputs
  std::span<const PortId> wired_controls = {};  ///< outputs whose values go to `sent` each period
};

/// Whether a wire into an input fades or switches at once, when an edit adds or removes it.
enum class WireFade {
  faded,
  cut_if_new,  ///< the wire fades, unless the same edit adds the node
  cut
};

/// A unit of processing in the graph. The control thread makes and destroys a node. In between,
/// `process` may run at the same time as any other member function.
class Node : Pinned {
 public:
  virtual ~Node() = default;

  /// Fixed for the node's life. [any]
  [[nodiscard]] virtual std::span<const Port> ports() const noexcept = 0;

  /// How far the outputs lag the inputs. Fixed for the node's life. [any]
  [[nodiscard]] virtual int latency_frames() const noexcept { return 0; }

  /// Whether blocks must be whole control periods. Fixed for the node's life. [any]
  [[nodiscard]] virtual bool needs_whole_periods() const noexcept { return false; }

  /// A trigger on `play` takes effect at a multiple of this many frames. Fixed for the node's life.
  /// [any]
  [[nodiscard]] virtual int play_grid_frames() const noexcept { return 1; }

  /// Whether the node mutes NaN and infinity in its own output. Fixed for the node's life. [any]
  [[nodiscard]] virtual bool is_always_finite() const noexcept { return false; }

  /// How wires into the input `port` begin and end. Fixed for the node's life. [any]
  [[nodiscard]] virtual WireFade wire_fade(PortId /*port*/) const noexcept {
    return WireFade::faded;
  }

  /// [audio]
  virtual void process(const Block& block) noexcept = 0;

  /// True if a block of silence with no events would give silence and change nothing. [audio]
  [[nodiscard]] virtual bool is_idle() const noexcept { return false; }

  /// The graph skips an idle node, but still runs the block that contains this frame. [audio]
  [[nodiscard]] virtual Frame idle_until() const noexcept {
    return std::numeric_limits<Frame>::max();
  }

  /// A control's latest value. [any]
  [[nodiscard]] virtual double value(PortId /*port*/) const noexcept { return 0; }

  /// For a node that plays from a start to an end, such as a score: an upper bound on the time
  /// left, which may be infinity; NaN if that is unknown; or 0 while it is stopped. Other nodes
  /// return nothing. [any]
  [[nodiscard]] virtual std::optional<double> seconds_left() const noexcept { return {}; }

  /// Does the slow work that `process` has deferred, and appends any messages for the user.
  /// [control]
  virtual void service(std::vector<Message>& /*messages*/) {}
};

}  // namespace orchard
