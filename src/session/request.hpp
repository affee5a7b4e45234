#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::session {

/// A JSON object from a page. A key that is missing gives the fallback, or fails if there is none.
class Request {
 public:
  static Result<Request> parse(std::string_view text);

  /// A key's value as JSON, or nothing.
  [[nodiscard]] std::string json(const char* key) const;

  /// Whether it is there, and true.
  [[nodiscard]] bool flag(const char* key) const;

  [[nodiscard]] Result<std::string> text(const char* key, const char* fallback = nullptr) const;
  [[nodiscard]] Result<double> number(const char* key, double min, double max,
                                      std::optional<double> fallback = {}) const;

  /// Empty if it is missing.
  [[nodiscard]] Result<std::vector<std::string>> texts(const char* key) const;
  [[nodiscard]] Result<std::vector<double>> numbers(const char* key) const;

  /// Without the studio's own keys, and with `port` if one is given.
  [[nodiscard]] std::string command(const std::string& port = {}) const;

  /// Every string, however deep, that the engine or Csound might take for a file's name.
  [[nodiscard]] std::vector<std::string> file_names() const;

 private:
  struct Object;
  std::shared_ptr<const Object> object_;
};

}  // namespace orchard::session
