#include "files/json_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"

namespace orchard {

void JsonReader::refuse(const std::string& why, std::string hint) const {
  if (!*fault_) *fault_ = Error{path_ + " " + why, {}, 0, std::move(hint)};
}

void JsonReader::expect(bool fits, const char* otherwise) const {
  if (!fits && exists()) refuse(otherwise);
}

JsonReader JsonReader::operator[](const std::string& key) const {
  return {json()[key], path_.empty() ? key : path_ + "." + key, *fault_};
}

void JsonReader::allow(const std::vector<std::string>& known) const {
  if (!exists()) refuse("must be an object");
  for (const std::string& key : keys()) {
    if (std::ranges::count(known, key) == 0)
      refuse("has no key \"" + key + "\"", suggest(key, known));
  }
}

std::vector<std::string> JsonReader::keys() const {
  expect(json_->is_object(), "must be an object");
  std::vector<std::string> all;
  for (const auto& [key, value] : json_->members()) all.push_back(key);
  return all;
}

std::vector<JsonReader> JsonReader::items() const {
  expect(json_->is_list(), "must be a list");
  std::vector<JsonReader> all;
  for (const Json& item : json_->items())
    all.emplace_back(item, path_ + "[" + std::to_string(all.size()) + "]", *fault_);
  return all;
}

double JsonReader::number(double fallback, double min, double max) const {
  if (json_->is_within(min, max)) return json_->number();
  if (exists()) refuse(fmt::format("must be a number from {} to {}", min, max));
  return fallback;
}

std::optional<double> JsonReader::number() const {
  expect(json_->is_number(), "must be a number");
  return json_->is_number() ? std::optional(json_->number()) : std::nullopt;
}

int JsonReader::whole(int fallback, int min, int max) const {
  if (json_->is_whole_within(min, max)) return static_cast<int>(json_->number());
  if (exists()) refuse(fmt::format("must be a whole number from {} to {}", min, max));
  return fallback;
}

bool JsonReader::flag() const {
  expect(json_->is_boolean(), "must be true or false");
  return json_->is_true();
}

std::string JsonReader::text() const {
  expect(json_->is_text(), "must be a string");
  return json_->text();
}

std::string JsonReader::name() const {
  std::string found = text();
  if (found.empty()) refuse("is missing");
  return found;
}

Range JsonReader::pair(Range fallback) const {
  if (!exists()) return fallback;
  const std::vector<JsonReader> both = items();
  const Range range{both.size() == 2 ? both[0].number().value_or(0) : 0,
                    both.size() == 2 ? both[1].number().value_or(0) : 0};
  if (range.min == range.max) refuse("must be two different numbers");
  return range;
}

}  // namespace orchard
