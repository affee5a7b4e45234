#pragma once

#include "core/node.hpp"
#include "core/ports.hpp"
#include "core/ramp.hpp"
#include "csound/backend/opcode_unit.hpp"
#include "csound/opcode_node/opcode_node.hpp"
#include "dsp/convert.hpp"

namespace orchard::csound {

/// The port for an argument or a result. [control]
Port port_for(Type type, Direction direction, std::size_t index);

/// The latest value of each argument of an opcode node, which are its first ports. All is [audio]
/// unless marked.
class OpcodeInputs {
 public:
  /// Adds their ports, and takes the setup's values. [control]
  Result<void> prepare(const OpcodeSetup& setup, std::vector<Port>& ports);

  /// Reserves room in a unit for the largest inputs, and gives it the arrays of strings, which
  /// never change. [control]
  void prepare_unit(UnitGenerator& unit) const;

  /// Whether the patch gives every number and string that the opcode requires, or every one of
  /// those that it reads only at its start. [control]
  [[nodiscard]] bool has_all_values() const { return has_all_values_; }
  [[nodiscard]] bool has_start_values() const { return has_start_values_; }

  /// [control]
  void list(HotMemory& hot) const;

  /// Whether every spectrum and array has come.
  [[nodiscard]] bool is_complete() const noexcept;

  void take(const Event& event) noexcept;

  /// Takes a step in a control-rate number straight to a running unit, as `take`, `latch` and
  /// `update` would. False, with nothing done, for any other event. Only while nothing is due.
  [[nodiscard]] bool apply_step(const Event& event, UnitGenerator& unit) noexcept {
    if (event.port >= count_ || event.ramp_frames != 0) return false;
    Input& input = inputs_[event.port];
    if (!input.type.is('k')) return false;
    const double value = input.is_unconstrained ? event.value : constrain(*input.port, event.value);
    input.ramp = Ramp(value);
    input.number = value;
    // Every control is written again, since some opcodes write to their arguments.
    for (const int index : controls_) *unit.inputs[index].value = inputs_[index].number;
    shown_[event.port].store(value, std::memory_order_relaxed);
    has_changed = true;
    return true;
  }

  /// Whether `latch` has anything to do.
  [[nodiscard]] bool is_due() const noexcept { return is_due_; }

  /// Brings the values up to `frame`.
  void latch(Frame frame) noexcept;

  /// Gives a unit everything, before it starts.
  void load(UnitGenerator& unit) const noexcept;

  /// Gives a running unit the inputs that may change while it runs. With `is_whole`, it also gives
  /// the spectra and arrays that have not changed.
  void update(UnitGenerator& unit, bool is_whole) const noexcept;

  void read_audio(UnitGenerator& unit, const Block& block, int offset) const noexcept {
    for (std::size_t channel = 0; channel < block.inputs.size(); ++channel)
      widen_(block.inputs[channel] + offset, unit.inputs[audio_[channel]].value, period_);
  }

  [[nodiscard]] double value(PortId port) const noexcept { return shown_[port]; }

  /// Set when something changes that an opcode reads only at its start, and when any number does.
  bool needs_start = false;
  bool has_changed = false;

  /// Set when a wire brings more than there is room for.
  bool has_overflowed = false;

 private:
  struct Input {
    Type type;
    bool is_unconstrained = false;  // its port leaves every value as it is
    const Port* port = nullptr;
    Ramp ramp{};
    double number = 0;
    bool is_fresh = false;  // has a new body since the last latch
    bool is_latched = false;
    std::uint32_t count = 0;
    std::string shape = {};
    std::string body = {};  // or a string's text
    std::vector<std::string> texts = {};
  };

  Result<void> preset(Input& input, const OpcodeSetup& setup, Port& port, bool is_optional);
  void take_payload(Input& input, const Event& event) noexcept;

  std::vector<Input> inputs_;
  std::vector<int> audio_;  // indices into `inputs_`
  std::vector<int> controls_;
  std::vector<std::atomic<double>> shown_;
  decltype(dsp::Converter::widen) widen_ = dsp::converter().widen;
  int count_ = 0;
  int period_ = 0;
  bool is_due_ = false;
  bool has_all_values_ = true;
  bool has_start_values_ = true;
};

}  // namespace orchard::csound
