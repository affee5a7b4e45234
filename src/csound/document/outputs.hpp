#pragma once

#include <atomic>
#include <bitset>
#include <cmath>
#include <vector>

#include "core/event_buffer.hpp"
#include "csound/document/inputs.hpp"

namespace orchard::csound {

/// Faults that the audio thread counts and the control thread reports.
struct FaultCounts {
  std::atomic<int> late_plays = 0;
  std::atomic<int> unheard_events = 0;  ///< MIDI and score that came while nothing played
  std::atomic<int> bad_scores = 0;
  std::atomic<int> lost_events = 0;
  std::atomic<Frame> non_finite_frame = -1;  ///< where a performance first gave NaN or infinity
};

/// Turns what a performance sends, other than audio, into events and values. All are [audio].
class Outputs : Pinned {
 public:
  /// [control]
  Outputs(const Layout& layout, FaultCounts& faults);

  /// Sends a period's MIDI, the strings that have changed, and the controls that have wires.
  void collect(const Performance& performance, std::span<const PortId> wired_controls, Frame frame,
               EventBuffer& sent) noexcept {
    for (const PortId port : wired_controls) {
      const double value = *performance.channel(port);
      if (std::isfinite(value)) send(Event::set(frame, port, value), sent);
    }
    if (!performance.instance().sent_midi().empty()) collect_midi(performance, frame, sent);
    if (!layout_.text_outputs.empty()) collect_text(performance, frame, sent);
  }

  /// Brings `value` up to date. False if a control was not finite, and so kept its last value.
  bool read_controls(const Performance& performance, const Inputs& inputs) noexcept;

  /// Ends the MIDI notes that a performance has left sounding, when it ends or is cut off.
  void close(Frame frame, EventBuffer& sent) noexcept;

  void send(const Event& event, EventBuffer& sent) noexcept;

  void show(PortId port, double value) noexcept {
    values_[port].store(value, std::memory_order_relaxed);
  }

  /// [any]
  [[nodiscard]] double value(PortId port) const noexcept {
    return values_[port].load(std::memory_order_relaxed);
  }

 private:
  void collect_midi(const Performance& performance, Frame frame, EventBuffer& sent) noexcept;
  void collect_text(const Performance& performance, Frame frame, EventBuffer& sent) noexcept;

  const Layout& layout_;
  FaultCounts& faults_;
  std::vector<std::atomic<double>> values_;
  std::vector<std::vector<char>> last_text_;  // one for each text output
  std::bitset<std::size_t{16} * 128> sounding_;
};

}  // namespace orchard::csound
