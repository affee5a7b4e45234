#include "session/request.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "language/queries.hpp"

namespace orchard::session {
namespace {

tl::unexpected<Error> needs(const char* key, const std::string& what) {
  return fail(fmt::format("\"{}\" must be {}", key, what));
}

bool is_list_of(const Json& list, bool (Json::*test)() const) {
  return list.is_null() || (list.is_list() && std::ranges::all_of(list.items(), test));
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
void gather_file_names(const Json& json, bool is_name, std::vector<std::string>& names) {
  if (json.is_text() && is_name) names.push_back(json.text());
  for (const Json& item : json.items()) gather_file_names(item, is_name, names);
  for (const auto& [key, value] : json.members()) {
    const bool holds_names = is_one_of(key, {"file", "set", "value", "tables", "arrays"});
    gather_file_names(value, is_name || holds_names, names);
  }
  if (json["op"].text() != "score") return;
  for (std::string& text : csound::strings_in(json["text"].text(), csound::Dialect::live_score))
    names.push_back(std::move(text));
}

}  // namespace

Result<Request> Request::parse(std::string_view text) {
  auto json = parse_json(text);
  ORCHARD_TRY(json);
  if (!json->is_object()) return fail("it must be a JSON object");
  Request request;
  request.object_ = std::move(*json);
  return request;
}

Result<std::string> Request::text(const char* key, const char* fallback) const {
  if (object_[key].is_text()) return object_[key].text();
  if (object_[key].is_null() && fallback != nullptr) return fallback;
  return needs(key, "a string");
}

Result<double> Request::number(const char* key, double min, double max,
                               std::optional<double> fallback) const {
  if (object_[key].is_within(min, max)) return object_[key].number();
  if (object_[key].is_null() && fallback) return *fallback;
  return needs(key, fmt::format("a number from {} to {}", min, max));
}

Result<std::vector<std::string>> Request::texts(const char* key) const {
  if (!is_list_of(object_[key], &Json::is_text)) return needs(key, "a list of strings");
  std::vector<std::string> all;
  for (const Json& value : object_[key].items()) all.push_back(value.text());
  return all;
}

Result<std::vector<double>> Request::numbers(const char* key) const {
  if (!is_list_of(object_[key], &Json::is_number)) return needs(key, "a list of numbers");
  std::vector<double> all;
  for (const Json& value : object_[key].items()) all.push_back(value.number());
  return all;
}

Result<Command> Request::command(const std::string& port) const {
  Json own = object_;
  for (const char* key : {"id", "inside", "live", "gesture"}) own.erase(key);
  if (!port.empty()) own.set("port", port);
  return to_command(own);
}

std::vector<std::string> Request::file_names() const {
  std::vector<std::string> names;
  gather_file_names(object_, false, names);
  return names;
}

}  // namespace orchard::session
