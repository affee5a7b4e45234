#pragma once

#include <atomic>
#include <memory>

#include "core/node.hpp"
#include "csound/opcode_unit.hpp"

namespace orchard::csound {

/// Takes an opcode's results to its node's outputs and probes. All is [audio] unless marked.
class OpcodeOutputs {
 public:
  /// Adds their ports. [control]
  OpcodeOutputs(const Types& types, int period_frames, std::vector<Port>& ports);

  /// One period of a block.
  struct Place {
    const Block& block;
    int offset;
    [[nodiscard]] Frame frame() const noexcept { return block.start + offset; }
  };

  /// Shows a unit's numbers before it has performed. [control]
  void show(const Unit& unit) noexcept;

  void write(const Unit& unit, const Place& place) noexcept;
  void write_silence(const Place& place) const noexcept;

  /// As `write`, with the audio and controls of `old`, or of silence, giving way over `frames`.
  /// `done` of those have passed, and it may be negative.
  void write_crossfade(const Unit* old, const Unit& unit, const Place& place, int done,
                       int frames) noexcept;

  /// Fades what has been written for this period, to reach silence at `end`.
  void fade_out(const Place& place, Frame end, int frames) const noexcept;

  /// Makes the next audio go on from the last sample, and lose the difference over `frames`.
  void join(int frames) noexcept;

  /// Tells those that hear a spectrum or an array that it has ended.
  void end_signals(const Place& place) noexcept;

  /// After a block. `unit` is null if none is running.
  void feed_probes(const Unit* unit, const Block& block) noexcept;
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

  void write_audio(Output& output, const double* samples, const Place& place) noexcept;
  void write_number(int index, double number, const Place& place) noexcept;
  void send(int index, const Variable& variable, const Place& place) noexcept;

  std::vector<Output> outputs_;
  std::vector<std::atomic<double>> shown_;
  PortId first_port_;
  int period_;
  int channels_ = 0;
  int join_frames_ = 0;
  int join_left_ = 0;
  bool is_new_ = true;  // nothing has been sent since the opcode started
  std::shared_ptr<Probes> own_probes_;
  std::atomic<Probes*> probes_ = nullptr;
};

}  // namespace orchard::csound
