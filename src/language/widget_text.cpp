#include "language/widget_text.hpp"

#include <charconv>
#include <cmath>

#include "core/strings.hpp"
#include "language/lexer.hpp"

namespace orchard::csound {
namespace {

/// Where the first `mark` outside quotes is, or the end.
std::size_t find_unquoted(std::string_view text, char mark) noexcept {
  std::size_t at = 0;
  while (at < text.size() && text[at] != mark) {
    at += text[at] == '"' ? Lexer(text.substr(at), foreign_dialect).next().text.size() : 1;
  }
  return at;
}

}  // namespace

std::optional<Identifier> next_identifier(std::string_view& line) noexcept {
  const std::size_t open = find_unquoted(line, '(');
  if (open == line.size()) return {};
  const std::string_view before = trim(line.substr(0, open));
  std::size_t start = before.size();
  while (start > 0 && (is_word(before[start - 1]) || before[start - 1] == ':')) --start;
  line.remove_prefix(open + 1);
  const Identifier found{before.substr(start), line.substr(0, find_unquoted(line, ')'))};
  line.remove_prefix(found.arguments.size());
  return found;
}

std::optional<std::string_view> next_argument(std::string_view& arguments) noexcept {
  if (trim(arguments).empty()) return {};
  const std::size_t comma = find_unquoted(arguments, ',');
  std::string_view text = trim(arguments.substr(0, comma));
  arguments.remove_prefix(std::min(comma + 1, arguments.size()));
  if (!text.starts_with('"')) return text;
  text.remove_prefix(1);
  return text.substr(0, text.rfind('"'));
}

std::optional<std::string_view> argument_at(std::string_view arguments, int index) noexcept {
  for (; index > 0; --index) next_argument(arguments);
  return next_argument(arguments);
}

std::optional<double> leading_number(std::optional<std::string_view> text) noexcept {
  std::string_view digits = trim(text.value_or(""));
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double number = 0;
  const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (read.ec != std::errc() || !(std::abs(number) < 1e30)) return {};
  return number;
}

std::optional<std::string_view> find_identifier(std::string_view line,
                                                std::string_view name) noexcept {
  std::optional<std::string_view> found;
  while (const auto next = next_identifier(line)) {
    if (std::ranges::equal(next->name, name, {}, lower, lower)) found = next->arguments;
  }
  return found;
}

}  // namespace orchard::csound
