// Between JSON's text and its values. This is the one file that includes the JSON library.
#include <nlohmann/json.hpp>
#include <optional>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "files/json.hpp"
#include "files/typing.hpp"

namespace orchard {
namespace {

/// The length of the string or comment that starts `text`, or 0.
std::size_t string_or_comment_length(std::string_view text) {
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

/// Turns what people type into strict JSON with comments. Every line stays where it is.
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
                                     : std::max<std::size_t>(1, string_or_comment_length(rest));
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

/// Advice on the token that ends at `end`, where the library gave up.
const char* hint_for(std::string_view text, std::size_t end) {
  const std::string_view before = text.substr(0, end);
  const std::size_t start = before.find_last_not_of("0123456789,");
  if (has_decimal_comma(before.substr(start + 1))) return decimal_comma_hint;
  const std::string_view last = text.substr(before.empty() ? 0 : before.size() - 1);
  return starts_with_any(last, {"'", "\u2018", "\u2019"}) ? "put strings in double quotes" : "";
}

int line_of_offset(std::string_view text, std::size_t at) {
  return 1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n'));
}

/// Builds a value from what the library's parser finds, in one pass.
class JsonBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit JsonBuilder(std::string_view text) : text_(text) {}

  Result<Json> result() {
    if (error_) return fail(*error_);
    return std::move(open_.front().items.front());
  }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override { return add(value); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return add(value); }
  bool string(string_t& value) override { return add(value); }
  bool binary(binary_t& /*value*/) override { return add({}); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool start_object(std::size_t /*size*/) override { return open(); }

  bool key(string_t& name) override {
    open_.back().members.emplace_back(name, Json());
    return true;
  }

  bool end_array() override { return close(Json::list(std::move(open_.back().items))); }

  bool end_object() override {
    Json object = Json::sorted_object(std::move(open_.back().members));
    const auto members = object.members();
    const auto twice = std::ranges::adjacent_find(members, {}, &Json::Member::first);
    if (twice != members.end() && !error_) {
      const std::string quoted = '"' + twice->first + '"';
      error_ = {quoted + " appears twice in one object",
                {},
                line_of_offset(text_, text_.rfind(quoted + ':'))};
    }
    return close(std::move(object));
  }

  bool parse_error(std::size_t end, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    // The library's message starts with its own name for the error, and perhaps a place.
    const bool has_place = dynamic_cast<const nlohmann::json::parse_error*>(&error) != nullptr;
    std::string_view what = error.what();
    what.remove_prefix(what.find(has_place ? ": " : "] ") + 2);
    error_ = {"this is not JSON: " + std::string(what),
              {},
              has_place ? line_of_offset(text_, end - 1) : 0,
              has_place ? hint_for(text_, end) : ""};
    return false;
  }

 private:
  /// A list or an object whose end has not been read yet.
  struct Open {
    std::vector<Json> items;
    std::vector<Json::Member> members;
  };

  bool add(Json value) {
    if (open_.back().members.empty()) {
      open_.back().items.push_back(std::move(value));
    } else {
      open_.back().members.back().second = std::move(value);
    }
    return true;
  }

  bool open() {
    open_.emplace_back();
    return true;
  }

  bool close(Json value) {
    open_.pop_back();
    return add(std::move(value));
  }

  std::string_view text_;
  std::vector<Open> open_ = std::vector<Open>(1);  // the first receives the whole value
  std::optional<Error> error_;
};

}  // namespace

Result<Json> parse_json(std::string_view text) {
  auto strict = relax(text);
  ORCHARD_TRY(strict);
  JsonBuilder builder(*strict);
  nlohmann::json::sax_parse(*strict, &builder, nlohmann::json::input_format_t::json, true, true);
  return builder.result();
}

std::string json_string(std::string_view text) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) return '"' + std::string(text) + '"';
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string json_real(double number) { return nlohmann::json(number).dump(); }

}  // namespace orchard
