#include "files/typing.hpp"

#include <array>

#include "core/strings.hpp"

namespace orchard {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::size_t max_curly_string_bytes = 4096;

constexpr auto lookalikes = std::to_array<Lookalike>({{"\u00A0", " "},
                                                      {"\u2002", " "},
                                                      {"\u2003", " "},
                                                      {"\u2007", " "},
                                                      {"\u2009", " "},
                                                      {"\u202F", " "},
                                                      {"\u3000", " "},
                                                      {"\u200B", ""},
                                                      {"\uFEFF", ""},
                                                      {"\u00AD", ""},
                                                      {"\u201C", "\""},
                                                      {"\u201D", "\""},
                                                      {"\u201E", "\""},
                                                      {"\u2033", "\""},
                                                      {"\u2011", "-"},
                                                      {"\u2013", "-"},
                                                      {"\u2212", "-"}});

std::size_t curly_length(std::string_view text) {
  const auto found = find_lookalike(text);
  return found && found->meant == "\"" ? found->typed.size() : 0;
}

}  // namespace

std::optional<Lookalike> find_lookalike(std::string_view text) {
  if (text.empty() || static_cast<unsigned char>(text[0]) < 0xC0) return {};
  for (const Lookalike& entry : lookalikes) {
    if (text.starts_with(entry.typed)) return entry;
  }
  return {};
}

std::optional<std::pair<std::size_t, std::string>> find_curly_string(std::string_view text) {
  const bool opens_straight = text.starts_with('"');
  const std::size_t start = opens_straight ? 1 : curly_length(text);
  if (start == 0) return {};
  std::size_t end = npos;
  std::size_t at = start;
  for (; at < text.size() && text[at] != '\n' && text[at] != '"'; at += text[at] == '\\' ? 2 : 1) {
    if (at > max_curly_string_bytes) return {};
    if (end == npos && curly_length(text.substr(at)) > 0) end = at;
    if (end != npos && !opens_straight) break;
  }
  if (at < text.size() && text[at] == '"') end = opens_straight ? npos : at;
  if (end == npos) return {};
  return std::pair(end + std::max<std::size_t>(1, curly_length(text.substr(end))),
                   '"' + std::string(text.substr(start, end - start)) + '"');
}

bool has_decimal_comma(std::string_view text) noexcept {
  for (auto at = text.find(',', 1); at != npos && at + 1 < text.size();
       at = text.find(',', at + 1)) {
    if (is_digit(text[at - 1]) && is_digit(text[at + 1])) return true;
  }
  return false;
}

}  // namespace orchard
