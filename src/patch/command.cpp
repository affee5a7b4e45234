#include "patch/command.hpp"

#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/text.hpp"

namespace orchard {
namespace {

using nlohmann::json;

constexpr double max_seconds = 1e9;

Result<double> seconds(const json& object, const char* key) {
  const json value = object.value(key, json(0));
  if (!value.is_number() || value < 0 || value > max_seconds) {
    return fail(std::string("\"") + key + "\" must be a number of seconds, 0 or more");
  }
  return value.get<double>();
}

Result<std::string> text(const json& object, const char* key) {
  if (!object.value(key, json()).is_string()) {
    return fail(std::string("the command needs a string \"") + key + "\"");
  }
  return object[key].get<std::string>();
}

Result<void> check_keys(const json& object, std::vector<std::string> known) {
  known.insert(known.end(), {"at", "op", "port"});
  for (const auto& item : object.items()) {
    if (std::ranges::count(known, item.key()) > 0) continue;
    return fail("this command has no \"" + item.key() + "\"", {}, 0, suggest(item.key(), known));
  }
  return {};
}

Result<void> read_set(const json& object, Command& command) {
  ORCHARD_TRY(check_keys(object, {"value", "ramp"}));
  auto ramp = seconds(object, "ramp");
  ORCHARD_TRY(ramp);
  command.ramp_seconds = *ramp;
  const json value = object.value("value", json());
  command.type = value.is_string() ? PortType::text : PortType::control;
  if (value.is_string()) {
    command.data = value.get<std::string>();
  } else if (value.is_number() || value.is_boolean()) {
    command.value = value.is_boolean() ? (value.get<bool>() ? 1 : 0) : value.get<double>();
  } else {
    return fail("set needs a \"value\" that is a number or a string");
  }
  return {};
}

Result<void> read_midi(const json& object, Command& command) {
  ORCHARD_TRY(check_keys(object, {"bytes"}));
  const json bytes = object.value("bytes", json());
  const auto is_byte = [](const json& byte) { return byte.is_number_unsigned() && byte < 256; };
  if (!bytes.is_array() || !std::all_of(bytes.begin(), bytes.end(), is_byte)) {
    return fail("midi needs \"bytes\", a list of whole numbers from 0 to 255");
  }
  command.type = PortType::midi;
  for (const json& byte : bytes) command.data += static_cast<char>(byte.get<int>());
  return {};
}

Result<void> read_score(const json& object, Command& command) {
  ORCHARD_TRY(check_keys(object, {"text"}));
  auto lines = text(object, "text");
  ORCHARD_TRY(lines);
  command.type = PortType::score;
  command.data = std::move(*lines);
  return {};
}

}  // namespace

Result<Command> parse_command(std::string_view json_text) {
  json object;
  try {
    object = json::parse(json_text, nullptr, true, true);
  } catch (const json::exception& error) {
    const std::string_view what = error.what();
    return fail("this is not JSON:" + std::string(what.substr(what.find(':') + 1)), {}, 0,
                "each line holds one whole command, such as "
                R"({"at": 1, "op": "trigger", "port": "main.stop"})");
  }
  if (!object.is_object()) return fail("a command is a JSON object");

  Command command;
  auto op = text(object, "op");
  ORCHARD_TRY(op);
  if (*op == "set") {
    ORCHARD_TRY(read_set(object, command));
  } else if (*op == "midi") {
    ORCHARD_TRY(read_midi(object, command));
  } else if (*op == "score") {
    ORCHARD_TRY(read_score(object, command));
  } else if (*op == "trigger") {
    ORCHARD_TRY(check_keys(object, {}));
  } else {
    const std::vector<std::string> ops{"set", "trigger", "midi", "score"};
    return fail("there is no command '" + *op + "'", {}, 0, suggest(*op, ops));
  }
  auto at = seconds(object, "at");
  auto port = text(object, "port");
  ORCHARD_TRY(at);
  ORCHARD_TRY(port);
  command.at_seconds = *at;
  command.port = std::move(*port);
  return command;
}

Result<std::vector<Command>> read_commands(const std::filesystem::path& path) {
  auto content = read_text(path);
  ORCHARD_TRY(content);
  std::vector<Command> commands;
  int line = 0;
  for (const std::string_view raw : split(*content, '\n')) {
    ++line;
    if (trim(raw).empty() || starts_with_any(trim(raw), {"#", "//"})) continue;
    auto command = parse_command(raw);
    if (!command) return fail(command.error().cause, path.string(), line, command.error().hint);
    command->line = line;
    commands.push_back(std::move(*command));
  }
  return commands;
}

}  // namespace orchard
