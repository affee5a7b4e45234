#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/json.hpp"
#include "orchard/port.hpp"

namespace orchard {

/// Reads one value of a nested JSON document and checks its form, so that a caller need not test
/// each step. A missing value gives its fallback. So does a wrong one, and the first of those is
/// noted in `fault`, with its path. [control]
class JsonReader {
 public:
  JsonReader(const Json& json, std::string path, std::optional<Error>& fault)
      : json_(&json), path_(std::move(path)), fault_(&fault) {}

  [[nodiscard]] const Json& json() const { return *json_; }
  [[nodiscard]] bool exists() const { return !json_->is_null(); }

  /// Notes a fault of this value. `why` follows its path, as in "must be a list".
  void refuse(const std::string& why, std::string hint = {}) const;

  JsonReader operator[](const std::string& key) const;

  /// Refuses anything but an object with none but these keys.
  void allow(const std::vector<std::string>& known) const;

  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] std::vector<JsonReader> items() const;
  [[nodiscard]] double number(double fallback, double min, double max) const;
  [[nodiscard]] std::optional<double> number() const;
  [[nodiscard]] int whole(int fallback, int min, int max) const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] std::string text() const;

  /// A string that must be there.
  [[nodiscard]] std::string name() const;

  /// Two numbers that differ.
  [[nodiscard]] Range pair(Range fallback) const;

 private:
  void expect(bool fits, const char* otherwise) const;

  const Json* json_;
  std::string path_;
  std::optional<Error>* fault_;
};

}  // namespace orchard
