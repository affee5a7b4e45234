#pragma once

#include "core/node.hpp"
#include "core/ramp.hpp"
#include "csound/opcode_node.hpp"
#include "csound/opcode_unit.hpp"

namespace orchard::csound {

/// The port for an argument or a result. [control]
Port port_for(Type type, Direction direction, std::size_t index);

/// The latest value of each argument of an opcode node, which are its first ports. All is [audio]
/// unless marked.
class OpcodeInputs {
 public:
  /// Adds their ports, and takes the order's values. [control]
  Result<void> prepare(const OpcodeOrder& order, std::vector<Port>& ports);

  /// Makes room in a unit for whatever may come, and gives it what never changes. [control]
  void furnish(Unit& unit) const;

  /// Whether the patch gives every number and string that the opcode requires, or every one of
  /// those that it reads only at its start. [control]
  [[nodiscard]] bool has_all_values() const { return has_all_values_; }
  [[nodiscard]] bool has_start_values() const { return has_start_values_; }

  /// Whether every spectrum and array has come.
  [[nodiscard]] bool is_complete() const noexcept;

  void take(const Event& event) noexcept;

  /// Whether `latch` has anything to do.
  [[nodiscard]] bool is_due() const noexcept { return is_due_; }

  /// Brings the values up to `frame`.
  void latch(Frame frame) noexcept;

  /// Gives a unit everything, before it starts.
  void load(Unit& unit) const noexcept;

  /// Gives a running unit what it may be given. With `is_whole`, also what has not changed.
  void update(Unit& unit, bool is_whole) const noexcept;

  void read_audio(Unit& unit, const Block& block, int offset) const noexcept;

  [[nodiscard]] double value(PortId port) const noexcept { return shown_[port]; }

  /// Set when something changes that an opcode reads only at its start, and when any number does.
  bool needs_start = false;
  bool has_changed = false;

  /// Set when a wire brings more than there is room for.
  bool has_overflowed = false;

 private:
  struct Input {
    Type type;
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

  Result<void> preset(Input& input, const OpcodeOrder& order, Port& port, bool is_optional);
  void take_cargo(Input& input, const Event& event) noexcept;

  std::vector<Input> inputs_;
  std::vector<int> audio_;  // the places of these among the inputs
  std::vector<std::atomic<double>> shown_;
  int period_ = 0;
  bool is_due_ = false;
  bool has_all_values_ = true;
  bool has_start_values_ = true;
};

}  // namespace orchard::csound
