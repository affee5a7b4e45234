#pragma once

#include <atomic>
#include <cmath>
#include <memory>

#include "core/node.hpp"
#include "csound/backend/opcode_unit.hpp"
#include "dsp/convert.hpp"

namespace orchard::csound {

/// Takes an opcode's results to its node's outputs and probes. All is [audio] unless marked.
class OpcodeOutputs {
 public:
  /// Adds their ports. [control]
  OpcodeOutputs(const Types& types, int period_frames, std::vector<Port>& ports);

  /// One period of a block.
  struct Period {
    const Block& block;
    int offset;
    [[nodiscard]] Frame frame() const noexcept { return block.start + offset; }
  };

  /// Shows a unit's numbers before it has performed. [control]
  void show(const UnitGenerator& unit) noexcept;

  /// [control]
  void list(HotMemory& hot) const {
    hot.add_all(outputs_);
    hot.add_all(shown_);
  }

  void write(const UnitGenerator& unit, const Period& period) noexcept;

  /// Whether there are only numbers and audio, and no join is under way.
  [[nodiscard]] bool is_plain() const noexcept { return has_plain_types_ && join_left_ == 0; }

  /// As `write`, while `is_plain`.
  void write_plain(const UnitGenerator& unit, const Period& period) noexcept {
    const Variable* variable = unit.outputs.data();
    int index = 0;
    for (Output& output : outputs_) {
      if (output.channel >= 0) {
        output.last = narrow(output, variable[index].value, period)[period_ - 1];
      } else {
        write_number(index, *variable[index].value, period);
      }
      ++index;
    }
  }

  void write_silence(const Period& period) const noexcept;

  /// As `write`, with the audio and controls of `old`, or of silence, giving way over `frames`.
  /// `done` of those have passed, and it may be negative.
  void write_crossfade(const UnitGenerator* old, const UnitGenerator& unit, const Period& period,
                       int done, int frames) noexcept;

  /// Fades what has been written for this period, to reach silence at `end`.
  void fade_out(const Period& period, Frame end, int frames) const noexcept;

  /// Makes the next audio go on from the last sample, and lose the difference over `frames`.
  void join(int frames) noexcept;

  /// Tells the nodes that read a spectrum or an array that it has ended.
  void end_signals(const Period& period) noexcept;

  /// Records a block for the probes. `unit` is null if none is running.
  void feed_probes(const UnitGenerator* unit, const Block& block) noexcept;
  [[nodiscard]] bool are_probes_settled() const noexcept;

  /// [control]
  std::vector<std::vector<float>> probe();

  /// [any]
  [[nodiscard]] double value(PortId port) const noexcept { return shown_[port - first_port_]; }

  // For the control thread.
  std::atomic<bool> has_muted = false;
  std::atomic<bool> has_overflowed = false;

 private:
  struct Output {
    Type type;
    int channel = -1;
    float last = 0;
    float step = 0;
    std::size_t sent = 0;  // a spectrum's count, or a string's hash
  };
  struct Probes;

  void write_audio(Output& output, const double* samples, const Period& period) noexcept;

  float* narrow(const Output& output, const double* samples, const Period& period) noexcept {
    float* to = period.block.outputs[output.channel] + period.offset;
    if (!narrow_(samples, to, period_)) has_muted.store(true, std::memory_order_relaxed);
    return to;
  }

  void write_number(int index, double number, const Period& period) noexcept {
    if (number == shown_[index].load(std::memory_order_relaxed)) return;
    if (!std::isfinite(number)) return has_muted.store(true, std::memory_order_relaxed);
    shown_[index].store(number, std::memory_order_relaxed);
    for (const PortId port : period.block.wired_controls) {
      if (port == first_port_ + index &&
          !period.block.sent.push(Event::set(period.frame(), port, number)))
        has_overflowed.store(true, std::memory_order_relaxed);
    }
  }

  void send(int index, const Variable& variable, const Period& period) noexcept;

  std::vector<Output> outputs_;
  std::vector<std::atomic<double>> shown_;
  decltype(dsp::Converter::narrow) narrow_ = dsp::converter().narrow;
  PortId first_port_;
  int period_;
  int channels_ = 0;
  int join_frames_ = 0;
  int join_left_ = 0;
  bool has_plain_types_ = true;
  bool is_new_ = true;  // nothing has been sent since the opcode started
  std::shared_ptr<Probes> own_probes_;
  std::atomic<Probes*> probes_ = nullptr;
};

}  // namespace orchard::csound
