#include "core/errors.hpp"

#include <algorithm>
#include <numeric>
#include <system_error>
#include <vector>

#include "core/strings.hpp"

namespace orchard {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(to[i - 1]) ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string to_string(const Error& error) {
  std::string text = error.file;
  if (!text.empty()) {
    text += error.line > 0 ? ":" + std::to_string(error.line) + ": " : ": ";
  }
  text += error.cause;
  if (!error.hint.empty()) text += "\n  hint: " + error.hint;
  return text;
}

std::string system_cause(int number) { return std::generic_category().message(number); }

std::string suggest(std::string_view name, std::span<const std::string> candidates) {
  if (candidates.empty()) return {};
  name = name.substr(0, 256);
  const auto nearest = std::ranges::min_element(
      candidates.begin(), candidates.end(), {},
      [&](const std::string& candidate) { return edit_distance(name, candidate); });
  return "did you mean '" + *nearest + "'?";
}

}  // namespace orchard
