#include "session/request.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "patch/json.hpp"

namespace orchard::session {
namespace {

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

tl::unexpected<Error> needs(const char* key, const std::string& what) {
  return fail(fmt::format("\"{}\" must be {}", key, what));
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
void gather(const Json& json, bool is_name, std::vector<std::string>& names) {
  if (json.is_string() && is_name) names.push_back(json.get<std::string>());
  if (!json.is_structured()) return;
  for (const auto& [key, value] : json.items()) {
    gather(value, is_name || is_one_of(key, {"file", "set", "value", "tables", "arrays"}), names);
    if (key != "text" || !value.is_string() || json.value("op", Json()) != "score") continue;
    const auto parts = split(value.get_ref<const std::string&>(), '"');
    for (std::size_t i = 1; i < parts.size(); i += 2) names.emplace_back(parts[i]);
  }
}

}  // namespace

struct Request::Object {
  Json json;

  [[nodiscard]] const Json& operator[](const char* key) const {
    static const Json missing;
    return json.contains(key) ? json[key] : missing;
  }
};

Result<Request> Request::parse(std::string_view text) {
  auto json = parse_json(text);
  ORCHARD_TRY(json);
  if (!json->is_object()) return fail("it must be a JSON object");
  Request request;
  request.object_ = std::make_shared<Object>(Object{std::move(*json)});
  return request;
}

std::string Request::json(const char* key) const {
  return (*object_)[key].is_null() ? "" : dump((*object_)[key]);
}

bool Request::flag(const char* key) const { return (*object_)[key] == true; }

Result<std::string> Request::text(const char* key, const char* fallback) const {
  const Json& value = (*object_)[key];
  if (value.is_string()) return value.get<std::string>();
  if (value.is_null() && fallback != nullptr) return fallback;
  return needs(key, "a string");
}

Result<double> Request::number(const char* key, double min, double max,
                               std::optional<double> fallback) const {
  const Json& value = (*object_)[key];
  if (value.is_number() && value >= min && value <= max) return value.get<double>();
  if (value.is_null() && fallback) return *fallback;
  return needs(key, fmt::format("a number from {} to {}", min, max));
}

Result<std::vector<std::string>> Request::texts(const char* key) const {
  const Json& list = (*object_)[key];
  std::vector<std::string> all;
  for (const Json& value : list) {
    if (!list.is_array() || !value.is_string()) return needs(key, "a list of strings");
    all.push_back(value.get<std::string>());
  }
  return all;
}

Result<std::vector<double>> Request::numbers(const char* key) const {
  const Json& list = (*object_)[key];
  std::vector<double> all;
  for (const Json& value : list) {
    if (!list.is_array() || !value.is_number()) return needs(key, "a list of numbers");
    all.push_back(value.get<double>());
  }
  return all;
}

std::string Request::command(const std::string& port) const {
  Json command = object_->json;
  for (const char* key : {"id", "inside", "live", "gesture"}) command.erase(key);
  if (!port.empty()) command["port"] = port;
  return dump(command);
}

std::vector<std::string> Request::file_names() const {
  std::vector<std::string> names;
  gather(object_->json, false, names);
  return names;
}

}  // namespace orchard::session
