#include "patch/json.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

constexpr int max_depth = 100;

/// The length of the string or comment that starts `text`, or 0.
std::size_t quoted_length(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (!text.starts_with('"')) return 0;
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

/// Turns trailing commas and no-break spaces into spaces, keeping every line where it is.
Result<std::string> relax(std::string_view given) {
  std::string text(given);
  std::size_t comma = std::string::npos;
  int depth = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (rest.starts_with("\u00A0")) text[at] = text[at + 1] = ' ';
    const bool closes = rest[0] == '}' || rest[0] == ']';
    depth += closes ? -1 : rest[0] == '{' || rest[0] == '[' ? 1 : 0;
    if (depth > max_depth) return fail("it is nested more than 100 deep");
    if (closes && comma != std::string::npos) text[comma] = ' ';
    if (!is_space(rest[0]) && rest[0] != '/') comma = rest[0] == ',' ? at : std::string::npos;
    at += std::max<std::size_t>(1, quoted_length(rest));
  }
  return text;
}

int line_at(std::string_view text, std::size_t at) {
  return 1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n'));
}

/// The library's own callback for this takes quadratic time in a large object.
class RepeatFinder final : public nlohmann::json_sax<Json> {
 public:
  bool start_object(std::size_t /*size*/) override { return (keys_.emplace_back(), true); }
  bool end_object() override { return (keys_.pop_back(), true); }
  bool key(string_t& name) override { return keys_.back().insert(last_key = name).second; }

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_array(std::size_t /*size*/) override { return true; }
  bool end_array() override { return true; }
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    return true;
  }

  std::string last_key;

 private:
  std::vector<std::set<std::string>> keys_;
};

}  // namespace

Result<Json> parse_json(std::string_view text) {
  auto plain = relax(text);
  ORCHARD_TRY(plain);
  const auto refuse = [&](const Json::exception& error, int line) {
    std::string_view what = error.what();
    what.remove_prefix(what.find(line > 0 ? ": " : "] ") + 2);
    return fail("this is not JSON: " + std::string(what), {}, line,
                contains(text, "\u201C") ? "use straight quotes" : "");
  };
  Json json;
  try {
    json = Json::parse(*plain, nullptr, true, true);
  } catch (const Json::parse_error& error) {
    return refuse(error, line_at(*plain, error.byte - 1));
  } catch (const Json::exception& error) {
    return refuse(error, 0);
  }
  RepeatFinder finder;
  if (Json::sax_parse(*plain, &finder, Json::input_format_t::json, true, true)) return json;
  const std::string key = '"' + finder.last_key + '"';
  return fail(key + " appears twice in one object", {}, line_at(*plain, plain->rfind(key + ':')));
}

Result<Value> to_value(const Json& json) {
  if (json.is_string()) return json.get<std::string>();
  if (json.is_boolean()) return json.get<bool>() ? 1.0 : 0.0;
  if (json.is_number()) return json.get<double>();
  return fail("a value is a number or a string");
}

Result<NodeSpec> to_node(std::string name, const Json& object) {
  NodeSpec node{std::move(name), {}};
  const auto refuse = [&](const std::string& why) {
    return fail("the node '" + node.name + "' " + why);
  };
  if (!object.is_object() || !object.value("type", Json()).is_string())
    return refuse("needs a string \"type\"");
  for (const auto& [key, value] : object.items()) {
    if (key == "type") {
      node.type = value.get<std::string>();
    } else if (key == "file") {
      if (!value.is_string()) return refuse("needs its \"file\" to be a string");
      node.file = value.get<std::string>();
    } else if (key == "autoplay") {
      if (!value.is_boolean()) return refuse("needs its \"autoplay\" to be true or false");
      node.autoplay = value.get<bool>();
    } else if (key == "set") {
      if (!value.is_object()) return refuse("needs its \"set\" to be an object");
      for (const auto& [port, given] : value.items()) {
        auto converted = to_value(given);
        if (!converted) return refuse("sets '" + port + "' to neither a number nor a string");
        node.set[port] = std::move(*converted);
      }
    } else {
      node.extras[key] = value.dump();
    }
  }
  return node;
}

}  // namespace orchard
