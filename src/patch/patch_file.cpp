#include "patch/patch_file.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "patch/json.hpp"
#include "patch/opcode_spec.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  Result<Patch> parse() {
    auto root = parse_json(text_);
    ORCHARD_TRY(root);
    if (!root->is_object() || !root->contains("orchard")) {
      return fail("it is not an Orchard patch", {}, 0, R"(a patch starts with {"orchard": 1,)");
    }
    const Json& version = (*root)["orchard"];
    if (version.is_number() && version > patch_format_version) {
      return at({"orchard"},
                {"it is in format " + version.dump() + ", and this Orchard reads up to format " +
                     std::to_string(patch_format_version),
                 {},
                 0,
                 "open it with a newer Orchard"});
    }
    if (version != patch_format_version)
      return at({"orchard"}, {"\"orchard\" must be a format number"});
    if (!root->contains("nodes") || !(*root)["nodes"].is_object())
      return at({"nodes"}, {"it needs an object \"nodes\""});

    ORCHARD_TRY(read_nodes((*root)["nodes"]));
    // These have ports, which wires may name.
    for (const char* key : {"map", "cues"}) {
      if (root->contains(key)) patch_.extras[key] = {};
    }
    for (const auto& [key, value] : root->items()) {
      if (key == "channels") {
        ORCHARD_TRY(read_channels(value));
      } else if (key == "period") {
        ORCHARD_TRY(read_count(key, value, 1, 8192, patch_.period_frames));
      } else if (key == "fast") {
        if (!value.is_boolean()) return at({key}, {"\"fast\" must be true or false"});
        patch_.fast = value.get<bool>();
      } else if (key == "connections") {
        ORCHARD_TRY(read_connections(value));
      } else if (key == "expose") {
        ORCHARD_TRY(read_exposed(value));
      } else if (key != "orchard" && key != "nodes") {
        patch_.extras[key] = value.dump();
      }
    }
    return std::move(patch_);
  }

 private:
  [[nodiscard]] tl::unexpected<Error> at(const std::vector<std::string>& strings,
                                         Error error) const {
    error.line = find_json_line(text_, strings);
    return fail(std::move(error));
  }

  Result<void> read_count(const std::string& key, const Json& value, int min, int max,
                          int& count) const {
    if (!value.is_number() || value < min || value > max || value != value.get<int>()) {
      return at({key}, {json_string(key) + " must be a whole number from " + std::to_string(min) +
                        " to " + std::to_string(max)});
    }
    count = value.get<int>();
    return {};
  }

  Result<void> read_nodes(const Json& nodes) {
    for (const auto& [name, object] : nodes.items()) {
      auto node = to_node(name, object);
      const auto added = node ? patch_.add(std::move(*node)) : fail(node.error());
      if (!added) return at({name}, added.error());
    }
    return {};
  }

  Result<void> read_channels(const Json& channels) {
    if (!channels.is_object())
      return at({"channels"}, {R"("channels" must be like {"in": 2, "out": 2})"});
    for (const auto& [key, value] : channels.items()) {
      if (key == "in") {
        ORCHARD_TRY(read_count(key, value, 0, 256, patch_.inputs));
      } else if (key == "out") {
        ORCHARD_TRY(read_count(key, value, 0, 256, patch_.outputs));
      } else {
        patch_.channel_extras[key] = value.dump();
      }
    }
    return {};
  }

  Result<void> read_connections(const Json& list) {
    const auto is_pair = [](const Json& pair) {
      return pair.is_array() && pair.size() == 2 && pair[0].is_string() && pair[1].is_string();
    };
    if (!list.is_array() || !std::all_of(list.begin(), list.end(), is_pair)) {
      return at({"connections"},
                {R"("connections" must be a list of pairs, like [["a.out", "b.in"]])"});
    }
    std::vector<Connection> sorted;
    for (const Json& pair : list)
      sorted.push_back({pair[0].get<std::string>(), pair[1].get<std::string>()});
    std::ranges::sort(sorted);
    for (const Connection& connection : sorted) {
      if (auto made = patch_.connect(connection); !made)
        return at({connection.from, connection.to}, made.error());
    }
    return {};
  }

  Result<void> read_exposed(const Json& names) {
    if (!names.is_object())
      return at({"expose"}, {R"("expose" must be like {"name": "node.port"})"});
    for (const auto& [name, value] : names.items()) {
      const std::string address = value.is_string() ? value.get<std::string>() : "";
      if (address.empty())
        return at({name}, {"'" + name + "' must expose an address, like \"node.port\""});
      if (auto exposed = patch_.expose(name, address); !exposed)
        return at({address}, exposed.error());
    }
    return {};
  }

  std::string_view text_;
  Patch patch_;
};

using Fields = std::vector<std::string>;

std::string field(const std::string& key, const std::string& json) {
  return json_string(key) + ": " + json;
}

std::string join(const Fields& fields, const std::string& separator) {
  std::string text;
  for (const std::string& item : fields) text += (text.empty() ? "" : separator) + item;
  return text;
}

std::string on_one_line(const Fields& fields) { return "{ " + join(fields, ", ") + " }"; }

std::string on_lines(const Fields& fields, const std::string& open, const std::string& close) {
  return fields.empty() ? open + close : open + "\n    " + join(fields, ",\n    ") + "\n  " + close;
}

/// A line for each member of a list or an object.
std::string unfolded(const std::string& json, const std::string& indent) {
  const Json all = parse_json(json).value_or(Json());
  if (!all.is_structured() || all.empty()) return json;
  Fields lines;
  for (auto it = all.begin(); it != all.end(); ++it)
    lines.push_back(indent + "  " + (all.is_object() ? field(it.key(), it->dump()) : it->dump()));
  return json.front() + ("\n" + join(lines, ",\n") + "\n" + indent) + json.back();
}

void add_extras(Fields& fields, const Extras& extras, const std::string& indent = "    ") {
  for (const auto& [key, json] : extras) {
    const bool is_long = is_one_of(key, {"map", "cues", "sequences"});
    fields.push_back(field(key, is_long ? unfolded(json, indent) : json));
  }
}

std::string format_value(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return json_string(*text);
  const double number = std::get<double>(value);
  const bool is_whole = std::abs(number) < 1e15 && number == std::trunc(number);
  return is_whole ? std::to_string(std::llround(number)) : Json(number).dump();
}

std::string format_node(const NodeSpec& node) {
  Fields fields{field("type", json_string(node.type))};
  if (!node.file.empty()) fields.push_back(field("file", json_string(node.file)));
  if (node.autoplay) fields.push_back(field("autoplay", *node.autoplay ? "true" : "false"));
  add_extras(fields, node.extras);
  Fields values;
  for (const auto& [port, value] : node.set) values.push_back(field(port, format_value(value)));
  if (!values.empty()) fields.push_back(field("set", on_one_line(values)));
  return on_one_line(fields);
}

/// JSON reads the `\t` of `sounds\tom.wav` as a tab, which hardly any file has in its name.
fs::path as_path(const fs::path& folder, std::string file) {
  file = with_slashes(std::move(file));
  constexpr std::string_view escaped = "\b\f\n\r\t";
  if (file.find_first_of(escaped) == std::string::npos || is_there(folder / file)) return file;
  std::string meant;
  for (const char letter : file) {
    const std::size_t which = escaped.find(letter);
    if (which != std::string_view::npos) meant += '/';
    meant += which != std::string_view::npos ? "bfnrt"[which] : letter;
  }
  return meant;
}

}  // namespace

std::string json_string(const std::string& text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

Result<Patch> parse_patch(std::string_view text) { return Parser(text).parse(); }

std::string format_patch(const Patch& patch) {
  Fields channels{field("in", std::to_string(patch.inputs)),
                  field("out", std::to_string(patch.outputs))};
  add_extras(channels, patch.channel_extras);
  Fields top{field("orchard", std::to_string(patch_format_version)),
             field("channels", on_one_line(channels))};
  if (patch.period_frames != Patch().period_frames)
    top.push_back(field("period", std::to_string(patch.period_frames)));
  if (patch.fast) top.push_back(field("fast", "true"));
  add_extras(top, patch.extras, "  ");

  Fields nodes;
  Fields connections;
  Fields exposed;
  for (const auto& node : patch.nodes()) nodes.push_back(field(node->name, format_node(*node)));
  for (const auto& [from, to] : patch.connections())
    connections.push_back("[" + json_string(from) + ", " + json_string(to) + "]");
  for (const auto& [name, address] : patch.exposed)
    exposed.push_back(field(name, json_string(address)));
  top.push_back(field("nodes", on_lines(nodes, "{", "}")));
  top.push_back(field("connections", on_lines(connections, "[", "]")));
  if (!exposed.empty()) top.push_back(field("expose", on_lines(exposed, "{", "}")));
  return "{\n  " + join(top, ",\n  ") + "\n}\n";
}

Result<void> save_patch(Patch patch, const fs::path& path) {
  std::error_code ignored;
  const auto real = [&](const fs::path& folder) {
    return fs::weakly_canonical(fs::absolute(folder / ".", ignored), ignored);
  };
  const fs::path from = real(patch.folder);
  const fs::path to = real(path.parent_path());
  const auto move = [&](std::string& file) {
    if (file.empty() || as_path(from, file).is_absolute()) return;
    file = (from / as_path(from, file)).lexically_normal().lexically_proximate(to).generic_string();
  };
  for (const auto& node : from != to ? patch.nodes() : Patch::Nodes()) {
    NodeSpec moved = *node;
    move(moved.file);
    if (trim(moved.type) == "opcode") {
      visit_file_names(moved, [&](std::string& text) {
        if (fs::is_regular_file(from / as_path(from, text), ignored)) move(text);
      });
    }
    patch.replace(std::move(moved));
  }
  return write_file(path, format_patch(patch));
}

int find_json_line(std::string_view text, const std::vector<std::string>& strings) {
  int line = 0;
  int fallback = 0;
  std::vector<std::string> quoted;
  std::ranges::transform(strings, std::back_inserter(quoted), json_string);
  for (const std::string_view row : split(text, '\n')) {
    ++line;
    if (std::ranges::all_of(quoted, [&](const std::string& part) { return contains(row, part); }))
      return line;
    if (fallback == 0 && contains(row, quoted.front())) fallback = line;
  }
  return fallback;
}

std::optional<std::vector<std::vector<double>>> parse_rows(const std::string& json) {
  try {
    return Json::parse(json).get<std::vector<std::vector<double>>>();
  } catch (const Json::exception&) {
    return {};
  }
}

fs::path file_of(const NodeSpec& node, const Patch& patch) {
  return patch.folder / as_path(patch.folder, node.file);
}

}  // namespace orchard
