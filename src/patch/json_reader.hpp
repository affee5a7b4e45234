#pragma once

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"
#include "patch/json.hpp"

namespace orchard {

/// One value in a JSON document. What is missing gives its fallback, and so does what is wrong,
/// once the first fault has been noted with its path. [control]
class JsonReader {
 public:
  JsonReader(const Json& json, std::string path, std::optional<Error>& fault)
      : json_(&json), path_(std::move(path)), fault_(&fault) {}

  [[nodiscard]] const Json& json() const { return *json_; }
  [[nodiscard]] bool exists() const { return !json_->is_null(); }

  void refuse(const std::string& why, std::string hint = {}) const {
    if (!*fault_) *fault_ = Error{path_ + " " + why, {}, 0, std::move(hint)};
  }

  JsonReader operator[](const std::string& key) const {
    static const Json nothing;
    const auto found = json_->find(key);
    return {found != json_->end() ? *found : nothing, path_.empty() ? key : path_ + "." + key,
            *fault_};
  }

  /// Refuses anything but an object with none but these keys.
  void allow(const std::vector<std::string>& known) const {
    if (!exists()) refuse("must be an object");
    for (const std::string& key : keys()) {
      if (std::ranges::count(known, key) == 0)
        refuse("has no key \"" + key + "\"", suggest(key, known));
    }
  }

  [[nodiscard]] std::vector<std::string> keys() const {
    std::vector<std::string> all;
    if (!is(json_->is_object(), "must be an object")) return all;
    for (auto it = json_->begin(); it != json_->end(); ++it) all.push_back(it.key());
    return all;
  }

  [[nodiscard]] std::vector<JsonReader> items() const {
    std::vector<JsonReader> all;
    if (!is(json_->is_array(), "must be a list")) return all;
    for (const Json& item : *json_)
      all.emplace_back(item, path_ + "[" + std::to_string(all.size()) + "]", *fault_);
    return all;
  }

  [[nodiscard]] double number(double fallback, double min, double max) const {
    if (is_within(min, max)) return json_->get<double>();
    if (exists()) refuse(fmt::format("must be a number from {} to {}", min, max));
    return fallback;
  }

  [[nodiscard]] std::optional<double> number() const {
    return is(json_->is_number(), "must be a number") ? std::optional(json_->get<double>())
                                                      : std::nullopt;
  }

  [[nodiscard]] int whole(int fallback, int min, int max) const {
    if (is_within(min, max) && json_->get<double>() == json_->get<int>()) return json_->get<int>();
    if (exists()) refuse(fmt::format("must be a whole number from {} to {}", min, max));
    return fallback;
  }

  [[nodiscard]] bool flag() const {
    return is(json_->is_boolean(), "must be true or false") && json_->get<bool>();
  }

  [[nodiscard]] std::string text() const {
    return is(json_->is_string(), "must be a string") ? json_->get<std::string>() : "";
  }

  /// A string that must be there.
  [[nodiscard]] std::string name() const {
    std::string found = text();
    if (found.empty()) refuse("is missing");
    return found;
  }

  /// Two numbers that differ.
  [[nodiscard]] Range pair(Range fallback) const {
    if (!exists()) return fallback;
    const std::vector<JsonReader> both = items();
    const Range range{both.size() == 2 ? both[0].number().value_or(0) : 0,
                      both.size() == 2 ? both[1].number().value_or(0) : 0};
    if (range.min == range.max) refuse("must be two different numbers");
    return range;
  }

 private:
  [[nodiscard]] bool is(bool fits, const char* otherwise) const {
    if (!fits && exists()) refuse(otherwise);
    return fits;
  }
  [[nodiscard]] bool is_within(double min, double max) const {
    return json_->is_number() && json_->get<double>() >= min && json_->get<double>() <= max;
  }

  const Json* json_;
  std::string path_;
  std::optional<Error>* fault_;
};

}  // namespace orchard
