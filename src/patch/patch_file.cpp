#include "patch/patch_file.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

class PatchParser {
 public:
  explicit PatchParser(std::string_view text) : text_(text) {}

  Result<Patch> parse() {
    auto root = parse_json(text_);
    ORCHARD_TRY(root);
    if (!root->is_object() || !root->contains("orchard")) {
      return fail("it is not an Orchard patch", {}, 0, R"(a patch starts with {"orchard": 1,)");
    }
    const Json& version = (*root)["orchard"];
    if (version.number() > patch_format_version) {
      return at({"orchard"},
                {"it is in format " + version.dump() + ", and this Orchard reads up to format " +
                     std::to_string(patch_format_version),
                 {},
                 0,
                 "open it with a newer Orchard"});
    }
    if (version.number() != patch_format_version)
      return at({"orchard"}, {"\"orchard\" must be a format number"});
    if (!(*root)["nodes"].is_object()) return at({"nodes"}, {"it needs an object \"nodes\""});

    ORCHARD_TRY(read_nodes((*root)["nodes"]));
    // The map and the cues have ports, so they must be known before the wires are read.
    for (const char* key : {"map", "cues"}) {
      if (root->contains(key)) patch_.options.set(key, {});
    }
    for (const auto& [key, value] : root->members()) {
      if (key == "channels") {
        ORCHARD_TRY(read_channels(value));
      } else if (key == "period") {
        ORCHARD_TRY(read_count(key, value, 1, 8192, patch_.period_frames));
      } else if (key == "fast") {
        if (!value.is_boolean()) return at({key}, {"\"fast\" must be true or false"});
        patch_.fast = value.is_true();
      } else if (key == "connections") {
        ORCHARD_TRY(read_connections(value));
      } else if (key == "expose") {
        ORCHARD_TRY(read_exposed(value));
      } else if (key != "orchard" && key != "nodes") {
        patch_.options.set(key, value);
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
    if (!value.is_whole_within(min, max)) {
      return at({key}, {json_string(key) + " must be a whole number from " + std::to_string(min) +
                        " to " + std::to_string(max)});
    }
    count = static_cast<int>(value.number());
    return {};
  }

  Result<void> read_nodes(const Json& nodes) {
    for (const auto& [name, object] : nodes.members()) {
      auto node = to_node(name, object);
      const auto added = node ? patch_.add(std::move(*node)) : fail(node.error());
      if (!added) return at({name}, added.error());
    }
    return {};
  }

  Result<void> read_channels(const Json& channels) {
    if (!channels.is_object())
      return at({"channels"}, {R"("channels" must be like {"in": 2, "out": 2})"});
    for (const auto& [key, value] : channels.members()) {
      if (key == "in") {
        ORCHARD_TRY(read_count(key, value, 0, 256, patch_.inputs));
      } else if (key == "out") {
        ORCHARD_TRY(read_count(key, value, 0, 256, patch_.outputs));
      } else {
        patch_.channel_options.set(key, value);
      }
    }
    return {};
  }

  Result<void> read_connections(const Json& list) {
    const auto is_pair = [](const Json& pair) {
      return pair.items().size() == 2 && std::ranges::all_of(pair.items(), &Json::is_text);
    };
    if (!list.is_list() || !std::ranges::all_of(list.items(), is_pair)) {
      return at({"connections"},
                {R"("connections" must be a list of pairs, like [["a.out", "b.in"]])"});
    }
    std::vector<Connection> sorted;
    for (const Json& pair : list.items())
      sorted.push_back({pair.items()[0].text(), pair.items()[1].text()});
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
    for (const auto& [name, value] : names.members()) {
      const std::string& address = value.text();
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

/// Formats a list or an object with a line for each member.
std::string unfolded(const Json& json, const std::string& indent) {
  Fields lines;
  for (const Json& item : json.items()) lines.push_back(indent + "  " + item.dump());
  for (const auto& [key, value] : json.members())
    lines.push_back(indent + "  " + field(key, value.dump()));
  if (lines.empty()) return json.dump();
  const std::string inside = "\n" + join(lines, ",\n") + "\n" + indent;
  return json.is_list() ? "[" + inside + "]" : "{" + inside + "}";
}

void add_options(Fields& fields, const Json& options, const std::string& indent = "    ") {
  for (const auto& [key, value] : options.members()) {
    const bool is_long = is_one_of(key, {"map", "cues", "sequences"});
    fields.push_back(field(key, is_long ? unfolded(value, indent) : value.dump()));
  }
}

std::string format_value(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return json_string(*text);
  return Json::shortest(std::get<double>(value)).dump();
}

std::string format_node(const NodeSpec& node) {
  Fields fields{field("type", json_string(node.type))};
  if (!node.file.empty()) fields.push_back(field("file", json_string(node.file)));
  if (node.autoplay) fields.push_back(field("autoplay", *node.autoplay ? "true" : "false"));
  add_options(fields, node.options);
  Fields values;
  for (const auto& [port, value] : node.set) values.push_back(field(port, format_value(value)));
  if (!values.empty()) fields.push_back(field("set", on_one_line(values)));
  return on_one_line(fields);
}

/// Turns a file name from a patch into a path. JSON reads the `\t` of `sounds\tom.wav` as a tab, so
/// unless such a file exists, each escape is turned back into a slash and a letter.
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

Result<Value> to_value(const Json& json) {
  if (json.is_text()) return json.text();
  if (json.is_boolean()) return json.is_true() ? 1.0 : 0.0;
  if (json.is_number()) return json.number();
  return fail("a value is a number or a string");
}

Result<NodeSpec> to_node(std::string name, Json object) {
  NodeSpec node{std::move(name), object["type"].text(), object["file"].text()};
  const auto refuse = [&](const std::string& why) {
    return fail("the node '" + node.name + "' " + why);
  };
  if (!object["type"].is_text()) return refuse("needs a string \"type\"");
  if (object.contains("autoplay")) {
    if (!object["autoplay"].is_boolean())
      return refuse("needs its \"autoplay\" to be true or false");
    node.autoplay = object["autoplay"].is_true();
  }
  if (object.contains("file") && !object["file"].is_text())
    return refuse("needs its \"file\" to be a string");
  if (object.contains("set") && !object["set"].is_object())
    return refuse("needs its \"set\" to be an object");
  for (const auto& [port, given] : object["set"].members()) {
    auto converted = to_value(given);
    if (!converted) return refuse("sets '" + port + "' to neither a number nor a string");
    node.set[port] = std::move(*converted);
  }
  for (const char* key : {"type", "file", "autoplay", "set"}) object.erase(key);
  node.options = std::move(object);
  return node;
}

Result<PatchFile> read_patch_file(const fs::path& path) {
  auto text = read_text(path, max_json_bytes);
  ORCHARD_TRY(text);
  auto patch = parse_patch(*text);
  if (!patch) patch.error().file = path.string();
  ORCHARD_TRY(patch);
  patch->folder = path.parent_path();
  return PatchFile{std::move(*patch), path.string(), std::move(*text)};
}

Result<Patch> parse_patch(std::string_view text) { return PatchParser(text).parse(); }

std::string format_patch(const Patch& patch) {
  Fields channels{field("in", std::to_string(patch.inputs)),
                  field("out", std::to_string(patch.outputs))};
  add_options(channels, patch.channel_options);
  Fields top{field("orchard", std::to_string(patch_format_version)),
             field("channels", on_one_line(channels))};
  if (patch.period_frames != Patch().period_frames)
    top.push_back(field("period", std::to_string(patch.period_frames)));
  if (patch.fast) top.push_back(field("fast", "true"));
  add_options(top, patch.options, "  ");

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

Result<void> save_patch(Patch patch, const fs::path& path,
                        const FileNameVisitor& visit_file_names) {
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
    visit_file_names(moved, [&](std::string& text) {
      if (fs::is_regular_file(from / as_path(from, text), ignored)) move(text);
    });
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

fs::path file_of(const NodeSpec& node, const Patch& patch) {
  return patch.folder / as_path(patch.folder, node.file);
}

}  // namespace orchard
