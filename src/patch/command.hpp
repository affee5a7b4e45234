#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "orchard/port.hpp"
#include "patch/patch.hpp"

namespace orchard {

/// One thing to do, checked for its form but not yet against any patch.
struct Action {
  enum class Op {
    add,
    remove,
    connect,
    disconnect,
    expose,
    channels,
    configure,
    learn,
    set,
    send,
    cue,
    compile,
    undo,
    redo
  };

  Op op = Op::send;
  NodeSpec node = {};          ///< add and configure; only its name for remove, expose and compile
  Connection connection = {};  ///< connect and disconnect
  std::string port = {};       ///< expose, learn, set and send; go, back or jump for cue
  Value value = {};            ///< set and cue; the data for send, compile and learn
  double ramp_seconds = 0;     ///< set
  PortType type = PortType::trigger;  ///< send
  std::optional<int> inputs = {};     ///< channels
  std::optional<int> outputs = {};    ///< channels
  bool merges = false;                ///< configure
};

/// Actions that happen together or not at all: one, or all those of a batch.
struct Command {
  double at_seconds = 0;
  std::vector<Action> actions;
};

/// From one JSON object. [control]
Result<Command> parse_command(std::string_view json);

/// Makes the change that an action asks of the patch itself, if it asks any. [control]
Result<void> edit(Patch& patch, const Action& action);

}  // namespace orchard
