// Reads commands from JSON.
#include <array>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "patch/command.hpp"
#include "patch/patch_file.hpp"

namespace orchard {
namespace {

constexpr double max_command_seconds = 1e9;

/// Reads the keys of one command, and keeps the first fault that it finds.
class CommandKeys {
 public:
  explicit CommandKeys(const Json& object) : object_(object) {}

  const Json& operator[](const char* key) const { return object_[key]; }
  [[nodiscard]] bool has(const char* key) const { return object_.contains(key); }

  void refuse(Error error) {
    if (!fault) fault = std::move(error);
  }

  /// Refuses any key but these and the two that every command has.
  void allow(std::vector<std::string> known) {
    known.insert(known.end(), {"at", "op"});
    for (const auto& [key, value] : object_.members()) {
      if (!fault && std::ranges::count(known, key) == 0)
        refuse({"this command has no \"" + key + "\"", {}, 0, suggest(key, known)});
    }
  }

  std::string text(const char* key) {
    if (!object_[key].is_text())
      refuse({std::string("the command needs a string \"") + key + "\""});
    return object_[key].text();
  }

  std::string text_if_given(const char* key) { return has(key) ? text(key) : ""; }

  double seconds(const char* key) {
    if (has(key) && !object_[key].is_within(0, max_command_seconds))
      refuse({std::string("\"") + key + "\" must be a number of seconds, 0 or more"});
    return object_[key].number();
  }

  std::optional<int> channel_count(const char* key) {
    if (object_[key].is_integer() && object_[key].is_within(0, 256))
      return static_cast<int>(object_[key].number());
    if (has(key)) refuse({std::string("\"") + key + "\" must be a whole number from 0 to 256"});
    return {};
  }

  Value value(const char* key, const char* otherwise) {
    auto found = to_value(object_[key]);
    if (!found) refuse({otherwise});
    return found.value_or(Value());
  }

  /// The object without `key` and the two that every command has.
  [[nodiscard]] Json all_but(const char* key) const {
    Json rest = object_;
    for (const char* own : {"at", "op", key}) rest.erase(own);
    return rest;
  }

  std::optional<Error> fault;

 private:
  const Json& object_;
};

Action read_add(CommandKeys& keys) {
  auto node = to_node(keys.text("node"), keys.all_but("node"));
  if (!node) keys.refuse(node.error());
  return action::Add{node ? std::move(*node) : NodeSpec()};
}

Action read_remove(CommandKeys& keys) {
  keys.allow({"node"});
  return action::Remove{keys.text("node")};
}

template <typename Kind>
Action read_connection(CommandKeys& keys) {
  keys.allow({"from", "to"});
  return Kind{{keys.text("from"), keys.text("to")}};
}

Action read_expose(CommandKeys& keys) {
  keys.allow({"name", "port"});
  return action::Expose{keys.text("name"), keys["port"].is_null() ? "" : keys.text("port")};
}

Action read_channels(CommandKeys& keys) {
  keys.allow({"in", "out"});
  return action::SetChannels{keys.channel_count("in"), keys.channel_count("out")};
}

Action read_configure(CommandKeys& keys) {
  keys.allow({"node", "options", "merge"});
  if (keys.has("merge") && !keys["merge"].is_boolean()) keys.refuse({"\"merge\" is true or false"});
  action::Configure change{keys.text_if_given("node"), keys["options"], keys["merge"].is_true()};
  const auto node = keys.has("node") ? std::optional(change.node) : std::nullopt;
  if (auto checked = check_options(node, change.options); !checked) keys.refuse(checked.error());
  return change;
}

Action read_learn(CommandKeys& keys) {
  return action::Learn{keys.text_if_given("port"), keys.all_but("port")};
}

Action read_set(CommandKeys& keys) {
  keys.allow({"port", "value", "ramp"});
  Value value = keys.value("value", "set needs a \"value\" that is a number or a string");
  const double ramp_seconds = keys.seconds("ramp");
  return action::Set{keys.text("port"), std::move(value), ramp_seconds};
}

Action read_trigger(CommandKeys& keys) {
  keys.allow({"port"});
  return action::Send{keys.text("port")};
}

Action read_midi(CommandKeys& keys) {
  keys.allow({"port", "bytes"});
  bool are_bytes = keys["bytes"].is_list();
  std::string bytes;
  for (const Json& byte : keys["bytes"].items()) {
    are_bytes = are_bytes && byte.is_integer() && byte.is_within(0, 255);
    if (are_bytes) bytes += static_cast<char>(static_cast<int>(byte.number()));
  }
  if (!are_bytes) keys.refuse({"midi needs \"bytes\", a list of whole numbers from 0 to 255"});
  return action::Send{keys.text("port"), PortType::midi, std::move(bytes)};
}

Action read_score(CommandKeys& keys) {
  keys.allow({"port", "text"});
  std::string lines = keys.text("text");
  return action::Send{keys.text("port"), PortType::score, std::move(lines)};
}

Action read_cue(CommandKeys& keys) {
  action::GoToCue cue{keys["do"].text()};
  if (!is_one_of(cue.move, {"go", "back", "jump"}))
    keys.refuse({R"(cue needs a "do" that is "go", "back" or "jump")"});
  if (cue.move == "jump") {
    cue.cue = keys.value("to", "a jump needs a \"to\" that is a cue's name or number");
    keys.allow({"do", "to"});
  } else {
    keys.allow({"do"});
  }
  return cue;
}

Action read_compile(CommandKeys& keys) {
  keys.allow({"node", "text"});
  return action::Compile{keys.text("node"), keys.text("text")};
}

template <typename Kind>
Action read_keyless(CommandKeys& keys) {
  keys.allow({});
  return Kind{};
}

struct CommandForm {
  const char* op;
  Action (*read)(CommandKeys&);  ///< null for a batch
  bool must_be_alone = false;
};

constexpr auto command_forms = std::to_array<CommandForm>({
    {"add", read_add},
    {"remove", read_remove},
    {"connect", read_connection<action::Connect>},
    {"disconnect", read_connection<action::Disconnect>},
    {"expose", read_expose},
    {"channels", read_channels},
    {"set", read_set},
    {"trigger", read_trigger},
    {"midi", read_midi},
    {"score", read_score},
    {"batch", nullptr},
    {"undo", read_keyless<action::Undo>, true},
    {"redo", read_keyless<action::Redo>, true},
    {"configure", read_configure},
    {"compile", read_compile, true},
    {"learn", read_learn},
    {"cue", read_cue},
});

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Result<void> read_actions(const Json& object, bool is_in_batch, Command& command) {
  if (!object.is_object()) return fail("a command is a JSON object");
  CommandKeys keys(object);
  const std::string op = keys.text("op");
  const double at = keys.seconds("at");
  if (!is_in_batch) command.at_seconds = at;
  if (keys.has("at") && at != command.at_seconds)
    keys.refuse({"the commands of a batch all happen at the batch's own \"at\""});
  if (keys.fault) return fail(*keys.fault);

  const auto* form = std::ranges::find(command_forms, op, &CommandForm::op);
  if (form == command_forms.end()) {
    std::vector<std::string> ops(command_forms.size());
    std::ranges::transform(command_forms, ops.begin(), &CommandForm::op);
    return fail("there is no command '" + op + "'", {}, 0, suggest(op, ops));
  }
  if (form->read != nullptr) {
    if (is_in_batch && form->must_be_alone) return fail(op + " cannot be part of a batch");
    if (command.actions.size() >= max_batch_commands)
      return fail("a batch holds " + std::to_string(max_batch_commands) + " commands at most");
    command.actions.push_back(form->read(keys));
  } else {
    keys.allow({"commands"});
    if (!keys["commands"].is_list()) keys.refuse({"batch needs a list \"commands\""});
  }
  if (keys.fault) return fail(*keys.fault);
  if (form->read != nullptr) return {};
  for (const Json& inner : keys["commands"].items())
    ORCHARD_TRY(read_actions(inner, true, command));
  return {};
}

}  // namespace

Result<void> check_options(const std::optional<std::string>& node, const Json& options) {
  if (!options.is_object()) return fail("configure needs an object \"options\"");
  for (const auto& [key, value] : options.members()) {
    const bool is_no_option = node ? is_one_of(key, {"type", "file", "autoplay", "set"})
                                   : is_one_of(key, {"orchard", "nodes", "channels", "period",
                                                     "fast", "connections", "expose"});
    if (is_no_option) return fail("\"" + key + "\" is not an option that configure can change");
  }
  if (node && node->empty()) return fail("there is no node ''");
  return {};
}

Result<Command> to_command(const Json& object) {
  Command command;
  ORCHARD_TRY(read_actions(object, false, command));
  return command;
}

Result<Command> parse_command(std::string_view json) {
  auto object = parse_json(json);
  ORCHARD_TRY(object);
  return to_command(*object);
}

}  // namespace orchard
