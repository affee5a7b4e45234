#include "patch/json.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "files/typing.hpp"

namespace orchard {
namespace {

/// The length of the string or comment that starts `text`, or 0.
std::size_t quoted_length(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (!text.starts_with('"')) return 0;
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

bool starts_with_escape(std::string_view text) {
  if (text.size() > 1 && contains("\"\\/bfnrt", text.substr(1, 1))) return true;
  const auto is_hex = [](char c) { return is_digit(c) || (lower(c) >= 'a' && lower(c) <= 'f'); };
  return text.size() > 5 && text[1] == 'u' && std::ranges::all_of(text.substr(2, 4), is_hex);
}

/// A backslash that starts no escape stands for itself, as in a path from Windows.
void append_string(std::string& text, std::string_view quoted) {
  for (auto at = quoted.find('\\'); at != std::string_view::npos; at = quoted.find('\\')) {
    const bool escapes = starts_with_escape(quoted.substr(at));
    const std::size_t length = at + (escapes ? 2 : 1);
    text.append(quoted.substr(0, length)).append(escapes ? "" : "\\");
    quoted.remove_prefix(length);
  }
  text += quoted;
}

/// Makes strict JSON, but for its comments, of what people type. Every line stays where it is.
Result<std::string> relax(std::string_view rest) {
  if (rest.size() > max_json_bytes)
    return fail("it is larger than " + in_mebibytes(max_json_bytes));
  std::string text;
  text.reserve(rest.size());
  std::size_t comma = std::string::npos;
  std::size_t depth = 0;
  std::size_t values = 0;
  while (!rest.empty()) {
    const auto curly = find_curly_string(rest);
    const auto odd = find_lookalike(rest);
    const std::size_t length = curly ? curly->first
                               : odd ? odd->typed.size()
                                     : std::max<std::size_t>(1, quoted_length(rest));
    const std::string_view piece = curly ? std::string_view(curly->second)
                                   : odd ? odd->meant
                                         : rest.substr(0, length);
    rest.remove_prefix(length);
    if (piece.empty()) continue;

    const char first = piece[0];
    const bool opens = first == '{' || first == '[';
    const bool closes = first == '}' || first == ']';
    if (opens && ++depth > max_json_depth)
      return fail("it is nested more than " + std::to_string(max_json_depth) + " deep");
    if ((opens || first == ',') && ++values > max_json_values)
      return fail("it has more than " + std::to_string(max_json_values) + " values");
    if (closes && depth > 0) --depth;
    if (closes && comma != std::string::npos) text[comma] = ' ';
    if (!is_space(first) && first != '/') comma = first == ',' ? text.size() : std::string::npos;
    if (first == '"') {
      append_string(text, piece);
    } else {
      text += piece;
    }
  }
  // A line that was copied out of a list still has its comma.
  if (comma != std::string::npos) text[comma] = ' ';
  return text;
}

/// For the token that ends at `end`, where the library gave up.
const char* hint_for(std::string_view text, std::size_t end) {
  const std::string_view before = text.substr(0, end);
  const std::size_t start = before.find_last_not_of("0123456789,");
  if (has_decimal_comma(before.substr(start + 1))) return decimal_comma_hint;
  const std::string_view last = text.substr(before.empty() ? 0 : before.size() - 1);
  return starts_with_any(last, {"'", "\u2018", "\u2019"}) ? "put strings in double quotes" : "";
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
  const auto refuse = [&](const Json::exception& error, int line, const char* hint) {
    std::string_view what = error.what();
    what.remove_prefix(what.find(line > 0 ? ": " : "] ") + 2);
    return fail("this is not JSON: " + std::string(what), {}, line, hint);
  };
  Json json;
  try {
    json = Json::parse(*plain, nullptr, true, true);
  } catch (const Json::parse_error& error) {
    return refuse(error, line_at(*plain, error.byte - 1), hint_for(*plain, error.byte));
  } catch (const Json::exception& error) {
    return refuse(error, 0, "");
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
