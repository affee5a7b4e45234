#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/json.hpp"
#include "patch/command.hpp"

namespace orchard::session {

/// One message from a page, parsed once. A key that is missing gives the fallback, or fails if
/// there is none.
class Request {
 public:
  static Result<Request> parse(std::string_view text);

  /// Null if the key is missing.
  const Json& operator[](const char* key) const { return object_[key]; }

  [[nodiscard]] Result<std::string> text(const char* key, const char* fallback = nullptr) const;
  [[nodiscard]] Result<double> number(const char* key, double min, double max,
                                      std::optional<double> fallback = {}) const;

  /// `texts` and `numbers` give an empty list if the key is missing.
  [[nodiscard]] Result<std::vector<std::string>> texts(const char* key) const;
  [[nodiscard]] Result<std::vector<double>> numbers(const char* key) const;

  /// The request as a command for the engine, sent to `port` if one is given.
  [[nodiscard]] Result<Command> command(const std::string& port = {}) const;

  /// Every string, however deep, that the engine or Csound might take for a file's name.
  [[nodiscard]] std::vector<std::string> file_names() const;

 private:
  Json object_;
};

}  // namespace orchard::session
