#include "patch/opcode_spec.hpp"

#include <algorithm>

#include "core/errors.hpp"

namespace orchard {
namespace {

constexpr double max_note_seconds = 1e9;
constexpr int max_length = 1 << 24;

Result<void> read_option_text(const Json& options, const char* key,
                              std::optional<std::string>& text) {
  const Json& value = options[key];
  if (value.is_text()) text = value.text();
  if (text || value.is_null()) return {};
  return fail(std::string("\"") + key + "\" must be a string");
}

Result<void> read_note_seconds(const Json& options, const char* key,
                               std::optional<double>& seconds) {
  const Json& value = options[key];
  if (value.is_within(0, max_note_seconds)) seconds = value.number();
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
  for (const auto& [key, value] : object.members()) {
    if (key == "gen" && (value.is_text() || value.is_whole_within(-999, 999))) {
      table.gen = *to_value(value);
    } else if (key == "size" && value.is_whole_within(-(1 << 30), 1 << 30)) {
      table.size = static_cast<int>(value.number());
    } else if (key != "args" || !value.is_list()) {
      return refuse();
    }
  }
  for (const Json& argument : object["args"].items()) {
    if (argument.is_number()) {
      table.arguments.emplace_back(argument.number());
    } else if (argument.is_text()) {
      table.arguments.emplace_back(argument.text());
    } else {
      auto inner = read_table(argument);
      ORCHARD_TRY(inner);
      table.arguments.emplace_back(std::move(*inner));
    }
  }
  return std::make_shared<const TableSpec>(std::move(table));
}

Result<decltype(OpcodeSpec::arrays)::mapped_type> read_array(const Json& list) {
  if (list.is_whole_within(1, max_length))
    return std::vector<double>(static_cast<std::size_t>(list.number()));
  std::vector<double> numbers;
  std::vector<std::string> texts;
  for (const Json& item : list.items()) {
    if (item.is_number()) numbers.push_back(item.number());
    if (item.is_text()) texts.push_back(item.text());
  }
  if (!numbers.empty() && numbers.size() == list.items().size()) return numbers;
  if (!texts.empty() && texts.size() == list.items().size()) return texts;
  return fail("an array must be a list of numbers, a list of strings, or a length");
}

Result<Range> read_range(const Json& pair) {
  const auto ends = pair.items();
  if (ends.size() != 2 || !std::ranges::all_of(ends, &Json::is_number) ||
      ends[0].number() > ends[1].number()) {
    return fail("a range must be like [20, 20000]");
  }
  return Range{ends[0].number(), ends[1].number()};
}

template <typename Map, typename Read>
Result<void> read_by_port(const Json& options, const char* key, Map& map, Read read) {
  const Json& object = options[key];
  if (!object.is_null() && !object.is_object())
    return fail(std::string("\"") + key + "\" must be an object, with a port for each key");
  for (const auto& [port, value] : object.members()) {
    auto one = read(value);
    if (!one) return fail("for '" + port + "', " + one.error().cause);
    map.emplace(port, std::move(*one));
  }
  return {};
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Json with_renamed_files(Json table, const Renamer& change) {
  if (!table["args"].is_list()) return table;
  Json arguments = Json::list();
  for (const Json& argument : table["args"].items()) {
    std::string text = argument.text();
    if (argument.is_text()) change(text);
    arguments.push(argument.is_text() ? Json(text) : with_renamed_files(argument, change));
  }
  return table.set("args", std::move(arguments));
}

}  // namespace

Result<OpcodeSpec> read_opcode_spec(const Json& options) {
  OpcodeSpec spec;
  std::optional<std::string> name;
  ORCHARD_TRY(read_option_text(options, "name", name));
  if (!name)
    return fail("it needs the \"name\" of an opcode", {}, 0, "`orchard opcodes` lists them");
  spec.name = *name;
  ORCHARD_TRY(read_option_text(options, "out", spec.out));
  ORCHARD_TRY(read_option_text(options, "in", spec.in));
  ORCHARD_TRY(read_option_text(options, "note", spec.note));
  ORCHARD_TRY(read_note_seconds(options, "start", spec.start_seconds));
  ORCHARD_TRY(read_note_seconds(options, "duration", spec.seconds));
  ORCHARD_TRY(read_by_port(options, "tables", spec.tables, read_table));
  ORCHARD_TRY(read_by_port(options, "arrays", spec.arrays, read_array));
  ORCHARD_TRY(read_by_port(options, "ranges", spec.ranges, read_range));
  const Json& seed = options["seed"];
  if (seed.is_null()) return spec;
  if (!seed.is_whole_within(1, 2147483645))
    return fail("\"seed\" must be a whole number from 1 to 2147483645");
  spec.seed = static_cast<int>(seed.number());
  return spec;
}

void visit_opcode_file_names(NodeSpec& node, const Renamer& change) {
  for (auto& [port, value] : node.set) {
    if (auto* text = std::get_if<std::string>(&value)) change(*text);
  }
  Json tables = node.options["tables"];
  for (const auto& [port, table] : node.options["tables"].members())
    tables.set(port, with_renamed_files(table, change));
  if (tables.is_object()) node.options.set("tables", std::move(tables));
}

}  // namespace orchard
