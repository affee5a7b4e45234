#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "orchard/port.hpp"
#include "patch/patch.hpp"

// The commands of docs/patches.md. JSON is parsed into these once, where it enters the program, and
// C++ builds them directly. Each has been checked for its form, but not yet against any patch.
// Everything here is [control].
namespace orchard {
namespace action {

struct Add {
  NodeSpec node;
};

struct Remove {
  std::string node;
};

struct Connect {
  Connection connection;
};

struct Disconnect {
  Connection connection;
};

struct Expose {
  std::string name;
  std::string port;  ///< empty to withdraw the name
};

struct SetChannels {
  std::optional<int> inputs;
  std::optional<int> outputs;
};

struct Configure {
  std::string node;  ///< empty for the patch's own options
  Json options;      ///< an object, in which null removes an option
  bool merges = false;
};

struct Learn {
  std::string port;  ///< empty to answer the port that is waiting, or with no `entry` to cancel
  Json entry;        ///< the other keys of the map's new entry
};

struct Set {
  std::string port;
  Value value;
  double ramp_seconds = 0;
};

/// A trigger, MIDI bytes or score lines. The patch does not keep them.
struct Send {
  std::string port;
  PortType type = PortType::trigger;
  std::string data = {};
};

struct GoToCue {
  std::string move;  ///< the cue list's port for it: "go", "back" or "jump"
  Value cue = {};    ///< for a jump, its name or number
};

struct Compile {
  std::string node;
  std::string text;
};

struct Undo {};
struct Redo {};

}  // namespace action

using Action =
    std::variant<action::Add, action::Remove, action::Connect, action::Disconnect, action::Expose,
                 action::SetChannels, action::Configure, action::Learn, action::Set, action::Send,
                 action::GoToCue, action::Compile, action::Undo, action::Redo>;

template <typename... Kinds>
bool is_a(const Action& action) {
  return (std::holds_alternative<Kinds>(action) || ...);
}

/// Actions that happen together or not at all: one, or all those of a batch. An undo, a redo or a
/// compile is always alone.
struct Command {
  std::vector<Action> actions;
  double at_seconds = 0;

  /// Whether every action is of one of these kinds.
  template <typename... Kinds>
  [[nodiscard]] bool has_only() const {
    bool all = true;
    for (const Action& action : actions) all = all && is_a<Kinds...>(action);
    return all;
  }

  /// The action of a command that has just one, of this kind, or else null.
  template <typename Kind>
  [[nodiscard]] const Kind* lone() const {
    return actions.size() == 1 ? std::get_if<Kind>(actions.data()) : nullptr;
  }
};

/// Parses a command from the text of one JSON object.
Result<Command> parse_command(std::string_view json);

Result<Command> to_command(const Json& object);

/// Refuses what `configure` would refuse as the options of this node, or with no `node` of a patch.
Result<void> check_options(const std::optional<std::string>& node, const Json& options);

/// The address that a `Set` or a `Send` goes to, or null for any other action.
const std::string* destination_of(const Action& action);

/// Whether the graph must be laid out anew after this action.
bool changes_structure(const Action& action);

/// How many commands, from the first, can be carried out as one edit with the same result as one by
/// one. It is at least 1 if there are any.
std::size_t count_mergeable(std::span<const Command> commands,
                            const std::function<bool(const Action&)>& must_be_alone);

/// Makes the change that an action asks of the patch itself, if it asks any.
Result<void> edit(Patch& patch, const Action& action);

}  // namespace orchard
