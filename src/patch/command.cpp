#include "patch/command.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "patch/json.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using Op = Action::Op;

constexpr double max_seconds = 1e9;

Result<void> read_seconds(const Json& object, const char* key, double& seconds) {
  const Json value = object.value(key, Json(0));
  if (!value.is_number() || value < 0 || value > max_seconds) {
    return fail(std::string("\"") + key + "\" must be a number of seconds, 0 or more");
  }
  seconds = value.get<double>();
  return {};
}

Result<void> read_text(const Json& object, const char* key, std::string& text) {
  if (!object.value(key, Json()).is_string()) {
    return fail(std::string("the command needs a string \"") + key + "\"");
  }
  text = object[key].get<std::string>();
  return {};
}

Result<void> check_keys(const Json& object, std::vector<std::string> known) {
  known.insert(known.end(), {"at", "op"});
  for (const auto& item : object.items()) {
    if (std::ranges::count(known, item.key()) > 0) continue;
    return fail("this command has no \"" + item.key() + "\"", {}, 0, suggest(item.key(), known));
  }
  return {};
}

Result<void> read_channels(const Json& object, const char* key, std::optional<int>& count) {
  if (!object.contains(key)) return {};
  if (!object[key].is_number_unsigned() || object[key] > 256) {
    return fail(std::string("\"") + key + "\" must be a whole number from 0 to 256");
  }
  count = object[key].get<int>();
  return {};
}

Result<void> read_add(Json object, Action& action) {
  std::string name;
  ORCHARD_TRY(read_text(object, "node", name));
  for (const char* key : {"at", "op", "node"}) object.erase(key);
  auto node = to_node(std::move(name), object);
  ORCHARD_TRY(node);
  action.node = std::move(*node);
  return {};
}

Result<void> read_set(const Json& object, Action& action) {
  ORCHARD_TRY(check_keys(object, {"port", "value", "ramp"}));
  auto value = to_value(object.value("value", Json()));
  if (!value) return fail("set needs a \"value\" that is a number or a string");
  action.value = std::move(*value);
  return read_seconds(object, "ramp", action.ramp_seconds);
}

Result<void> read_midi(const Json& object, Action& action) {
  ORCHARD_TRY(check_keys(object, {"port", "bytes"}));
  const Json bytes = object.value("bytes", Json());
  const auto is_byte = [](const Json& byte) { return byte.is_number_unsigned() && byte < 256; };
  if (!bytes.is_array() || !std::all_of(bytes.begin(), bytes.end(), is_byte)) {
    return fail("midi needs \"bytes\", a list of whole numbers from 0 to 255");
  }
  action.type = PortType::midi;
  auto& data = action.value.emplace<std::string>();
  for (const Json& byte : bytes) data += static_cast<char>(byte.get<int>());
  return {};
}

Result<void> read_configure(const Json& object, Action& action) {
  ORCHARD_TRY(check_keys(object, {"node", "options", "merge"}));
  if (!object.value("merge", Json(false)).is_boolean()) return fail("\"merge\" is true or false");
  action.merges = object.value("merge", false);
  if (object.contains("node")) ORCHARD_TRY(read_text(object, "node", action.node.name));
  if (!object.contains("options") || !object["options"].is_object())
    return fail("configure needs an object \"options\"");
  for (const auto& [key, value] : object["options"].items()) {
    const bool is_own = object.contains("node")
                            ? is_one_of(key, {"type", "file", "autoplay", "set"})
                            : is_one_of(key, {"orchard", "nodes", "channels", "period", "fast",
                                              "connections", "expose"});
    if (is_own) return fail("\"" + key + "\" is not an option that configure can change");
    action.node.extras[key] = value.dump();
  }
  if (object.contains("node") && action.node.name.empty()) return fail("there is no node ''");
  return {};
}

Result<void> read_learn(Json object, Action& action) {
  if (object.contains("port")) ORCHARD_TRY(read_text(object, "port", action.port));
  for (const char* key : {"at", "op", "port"}) object.erase(key);
  action.value = object.dump();
  return {};
}

Result<void> read_cue(const Json& object, Action& action) {
  const Json move = object.value("do", Json());
  action.port = move.is_string() ? move.get<std::string>() : "";
  if (!is_one_of(action.port, {"go", "back", "jump"}))
    return fail(R"(cue needs a "do" that is "go", "back" or "jump")");
  if (action.port != "jump") return check_keys(object, {"do"});
  auto to = to_value(object.value("to", Json()));
  if (!to) return fail("a jump needs a \"to\" that is a cue's name or number");
  action.value = std::move(*to);
  return check_keys(object, {"do", "to"});
}

/// As RFC 7386 has it.
std::string merged(const std::string& json, const std::string& change) {
  Json result = parse_json(json).value_or(Json());
  result.merge_patch(parse_json(change).value_or(Json()));
  return result.dump();
}

/// Of a node, or with no name of the patch itself. Null removes an option.
Result<void> configure(Patch& patch, const NodeSpec& change, bool merges) {
  const auto update = [&](Extras& extras) {
    for (const auto& [key, json] : change.extras) {
      extras[key] = merges ? merged(extras[key], json) : json;
      if (json == "null") extras.erase(key);
    }
  };
  if (change.name.empty()) {
    update(patch.extras);
    return {};
  }
  const NodeSpec* old = patch.find(change.name);
  if (old == nullptr) return fail("there is no node '" + change.name + "'");
  NodeSpec node = *old;
  update(node.extras);
  patch.replace(std::move(node));
  return {};
}

Result<Action> read_action(const std::string& op, const Json& object) {
  Action action;
  if (op == "add") {
    action.op = Op::add;
    ORCHARD_TRY(read_add(object, action));
  } else if (op == "remove") {
    action.op = Op::remove;
    ORCHARD_TRY(check_keys(object, {"node"}));
    ORCHARD_TRY(read_text(object, "node", action.node.name));
  } else if (op == "connect" || op == "disconnect") {
    action.op = op == "connect" ? Op::connect : Op::disconnect;
    ORCHARD_TRY(check_keys(object, {"from", "to"}));
    ORCHARD_TRY(read_text(object, "from", action.connection.from));
    ORCHARD_TRY(read_text(object, "to", action.connection.to));
  } else if (op == "expose") {
    action.op = Op::expose;
    ORCHARD_TRY(check_keys(object, {"name", "port"}));
    ORCHARD_TRY(read_text(object, "name", action.node.name));
    if (!object.value("port", Json()).is_null())
      ORCHARD_TRY(read_text(object, "port", action.port));
  } else if (op == "channels") {
    action.op = Op::channels;
    ORCHARD_TRY(check_keys(object, {"in", "out"}));
    ORCHARD_TRY(read_channels(object, "in", action.inputs));
    ORCHARD_TRY(read_channels(object, "out", action.outputs));
  } else if (op == "configure") {
    action.op = Op::configure;
    ORCHARD_TRY(read_configure(object, action));
  } else if (op == "learn") {
    action.op = Op::learn;
    ORCHARD_TRY(read_learn(object, action));
  } else if (op == "cue") {
    action.op = Op::cue;
    ORCHARD_TRY(read_cue(object, action));
  } else if (op == "compile") {
    action.op = Op::compile;
    ORCHARD_TRY(check_keys(object, {"node", "text"}));
    ORCHARD_TRY(read_text(object, "node", action.node.name));
    ORCHARD_TRY(read_text(object, "text", action.value.emplace<std::string>()));
  } else if (op == "undo" || op == "redo") {
    action.op = op == "undo" ? Op::undo : Op::redo;
    ORCHARD_TRY(check_keys(object, {}));
  } else if (op == "set") {
    action.op = Op::set;
    ORCHARD_TRY(read_set(object, action));
  } else if (op == "midi") {
    ORCHARD_TRY(read_midi(object, action));
  } else if (op == "score") {
    action.type = PortType::score;
    ORCHARD_TRY(check_keys(object, {"port", "text"}));
    ORCHARD_TRY(read_text(object, "text", action.value.emplace<std::string>()));
  } else if (op == "trigger") {
    ORCHARD_TRY(check_keys(object, {"port"}));
    action.value = std::string();
  } else {
    const std::vector<std::string> ops{"add",      "remove", "connect", "disconnect", "expose",
                                       "channels", "set",    "trigger", "midi",       "score",
                                       "batch",    "undo",   "redo",    "configure",  "compile",
                                       "learn",    "cue"};
    return fail("there is no command '" + op + "'", {}, 0, suggest(op, ops));
  }
  if (action.op == Op::set || action.op == Op::send)
    ORCHARD_TRY(read_text(object, "port", action.port));
  return action;
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Result<void> read_actions(const Json& object, bool is_inner, Command& command) {
  if (!object.is_object()) return fail("a command is a JSON object");
  double at = 0;
  std::string op;
  ORCHARD_TRY(read_text(object, "op", op));
  ORCHARD_TRY(read_seconds(object, "at", at));
  if (!is_inner) command.at_seconds = at;
  if (object.contains("at") && at != command.at_seconds) {
    return fail("the commands of a batch all happen at the batch's own \"at\"");
  }
  if (op != "batch") {
    if (is_inner && is_one_of(op, {"undo", "redo", "compile"}))
      return fail(op + " cannot be part of a batch");
    if (command.actions.size() >= max_batch_commands)
      return fail("a batch holds " + std::to_string(max_batch_commands) + " commands at most");
    auto action = read_action(op, object);
    ORCHARD_TRY(action);
    command.actions.push_back(std::move(*action));
    return {};
  }
  ORCHARD_TRY(check_keys(object, {"commands"}));
  if (!object.contains("commands") || !object["commands"].is_array())
    return fail("batch needs a list \"commands\"");
  for (const Json& inner : object["commands"]) ORCHARD_TRY(read_actions(inner, true, command));
  return {};
}

}  // namespace

Result<Command> parse_command(std::string_view json) {
  auto object = parse_json(json);
  ORCHARD_TRY(object);
  Command command;
  ORCHARD_TRY(read_actions(*object, false, command));
  return command;
}

Result<void> edit(Patch& patch, const Action& action) {
  switch (action.op) {
    case Op::add:
      return patch.add(action.node);
    case Op::remove:
      if (patch.find(action.node.name) != nullptr) unmap(patch, action.node.name);
      return patch.remove(action.node.name);
    case Op::connect:
      return patch.connect(action.connection);
    case Op::disconnect:
      return patch.disconnect(action.connection);
    case Op::expose:
      return patch.expose(action.node.name, action.port);
    case Op::channels:
      patch.inputs = action.inputs.value_or(patch.inputs);
      patch.outputs = action.outputs.value_or(patch.outputs);
      return {};
    case Op::configure:
      return configure(patch, action.node, action.merges);
    case Op::learn:
      return learn(patch, std::get<std::string>(action.value), action.port);
    case Op::set:
      return patch.set(action.port, action.value);
    default:
      return {};
  }
}

}  // namespace orchard
