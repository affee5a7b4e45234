#pragma once

#include <span>

#include "session/survey.hpp"

// The JSON that pages are sent.
namespace orchard::session {

/// An object, written a field at a time.
class Fields {
 public:
  Fields& json(const std::string& key, std::string_view value);
  Fields& text(const std::string& key, const std::string& value);
  Fields& number(const std::string& key, double value);
  Fields& flag(const std::string& key, bool value);
  [[nodiscard]] std::string done() const { return "{" + fields_ + "}"; }

 private:
  std::string fields_;
};

std::string json_list(const auto& items, const auto& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ",") + write(item);
  return "[" + text + "]";
}

/// With its file as pages know it.
Fields report_error(const Error& error, const Project& project);

/// `failure` is what has stopped its file while it played, if anything.
std::string report_node(const Surveyed& node, const Project& project, const Error* failure);

std::string report_reading(const Engine& engine, const Surveyed& node, const Reading& reading,
                           bool has_scope);

std::string report_palette(const Project& project);
std::string report_table(std::span<const double> values, std::size_t points);

/// It reads the whole file. [any but audio]
Result<std::string> report_waveform(const std::filesystem::path& file, int points);

}  // namespace orchard::session
