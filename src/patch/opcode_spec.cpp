#include "patch/opcode_spec.hpp"

#include "core/errors.hpp"
#include "patch/json.hpp"

namespace orchard {
namespace {

constexpr double max_note_seconds = 1e9;
constexpr int max_length = 1 << 24;

Json value_of(const Extras& extras, const char* key) {
  const auto found = extras.find(key);
  return found != extras.end() ? Json::parse(found->second, nullptr, false) : Json();
}

bool is_whole(const Json& value, int min, int max) {
  return value.is_number() && value >= min && value <= max && value == value.get<int>();
}

Result<void> read_option_text(const Extras& extras, const char* key,
                              std::optional<std::string>& text) {
  const Json value = value_of(extras, key);
  if (value.is_string()) text = value.get<std::string>();
  if (text || value.is_null()) return {};
  return fail(std::string("\"") + key + "\" must be a string");
}

Result<void> read_note_seconds(const Extras& extras, const char* key,
                               std::optional<double>& seconds) {
  const Json value = value_of(extras, key);
  if (value.is_number() && value >= 0 && value <= max_note_seconds) seconds = value.get<double>();
  if (seconds || value.is_null()) return {};
  return fail(std::string("\"") + key + "\" must be a number of seconds, 0 or more");
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Result<std::shared_ptr<const TableSpec>> read_table(const Json& object) {
  const auto refuse = [] {
    return fail(R"(a table must be like {"gen": 10, "size": 4096, "args": [1, 0.5]})");
  };
  if (!object.is_object() || !object.contains("gen")) return refuse();
  TableSpec table{object.dump(), {}};
  for (const auto& [key, value] : object.items()) {
    if (key == "gen" && (value.is_string() || is_whole(value, -999, 999))) {
      table.gen = *to_value(value);
    } else if (key == "size" && is_whole(value, -(1 << 30), 1 << 30)) {
      table.size = value.get<int>();
    } else if (key != "args" || !value.is_array()) {
      return refuse();
    }
  }
  for (const Json& argument : object.value("args", Json::array())) {
    if (argument.is_number()) {
      table.arguments.emplace_back(argument.get<double>());
    } else if (argument.is_string()) {
      table.arguments.emplace_back(argument.get<std::string>());
    } else {
      auto inner = read_table(argument);
      ORCHARD_TRY(inner);
      table.arguments.emplace_back(std::move(*inner));
    }
  }
  return std::make_shared<const TableSpec>(std::move(table));
}

Result<decltype(OpcodeSpec::arrays)::mapped_type> read_array(const Json& list) {
  if (is_whole(list, 1, max_length)) return std::vector<double>(list.get<std::size_t>());
  const auto all_are = [&](bool (Json::*test)() const) {
    return list.is_array() && !list.empty() &&
           std::all_of(list.begin(), list.end(), std::mem_fn(test));
  };
  if (all_are(&Json::is_number)) return list.get<std::vector<double>>();
  if (all_are(&Json::is_string)) return list.get<std::vector<std::string>>();
  return fail("an array must be a list of numbers, a list of strings, or a length");
}

Result<Range> read_range(const Json& pair) {
  if (!pair.is_array() || pair.size() != 2 || !pair[0].is_number() || !pair[1].is_number() ||
      pair[0] > pair[1]) {
    return fail("a range must be like [20, 20000]");
  }
  return Range{pair[0].get<double>(), pair[1].get<double>()};
}

template <typename Map, typename Read>
Result<void> read_by_port(const Extras& extras, const char* key, Map& map, Read read) {
  const Json object = value_of(extras, key);
  if (!object.is_null() && !object.is_object())
    return fail(std::string("\"") + key + "\" must be an object, with a port for each key");
  for (const auto& [port, value] : object.items()) {
    auto one = read(value);
    if (!one) return fail("for '" + port + "', " + one.error().cause);
    map.emplace(port, std::move(*one));
  }
  return {};
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
void visit_table(Json& table, const std::function<void(std::string&)>& change) {
  if (!table.is_object() || !table.value("args", Json()).is_array()) return;
  for (Json& argument : table["args"]) {
    if (argument.is_string()) change(argument.get_ref<std::string&>());
    visit_table(argument, change);
  }
}

}  // namespace

Result<OpcodeSpec> read_opcode_spec(const Extras& extras) {
  OpcodeSpec spec;
  std::optional<std::string> name;
  ORCHARD_TRY(read_option_text(extras, "name", name));
  if (!name)
    return fail("it needs the \"name\" of an opcode", {}, 0, "`orchard opcodes` lists them");
  spec.name = *name;
  ORCHARD_TRY(read_option_text(extras, "out", spec.out));
  ORCHARD_TRY(read_option_text(extras, "in", spec.in));
  ORCHARD_TRY(read_option_text(extras, "note", spec.note));
  ORCHARD_TRY(read_note_seconds(extras, "start", spec.start_seconds));
  ORCHARD_TRY(read_note_seconds(extras, "duration", spec.seconds));
  ORCHARD_TRY(read_by_port(extras, "tables", spec.tables, read_table));
  ORCHARD_TRY(read_by_port(extras, "arrays", spec.arrays, read_array));
  ORCHARD_TRY(read_by_port(extras, "ranges", spec.ranges, read_range));
  const Json seed = value_of(extras, "seed");
  if (seed.is_null()) return spec;
  if (!is_whole(seed, 1, 2147483645))
    return fail("\"seed\" must be a whole number from 1 to 2147483645");
  spec.seed = seed.get<int>();
  return spec;
}

void visit_file_names(NodeSpec& node, const std::function<void(std::string&)>& change) {
  for (auto& [port, value] : node.set) {
    if (auto* text = std::get_if<std::string>(&value)) change(*text);
  }
  Json tables = value_of(node.extras, "tables");
  if (!tables.is_object()) return;
  for (Json& table : tables) visit_table(table, change);
  node.extras["tables"] = tables.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace orchard
