#pragma once

#include <algorithm>
#include <string_view>

namespace orchard::csound {

inline constexpr const char* zero_dbfs_hint =
    "0dbfs starts with a zero, not the letter O, and is in lower case";

/// The length of the comment or string that starts `code`, or 0 if none does. Scores have no
/// `{{ }}` strings, and use braces for loops.
constexpr std::size_t quoted_length(std::string_view code, bool is_score) {
  const auto through = [&](std::string_view closing) {
    const std::size_t end = code.find(closing, 2);
    return end == std::string_view::npos ? code.size() : end + closing.size();
  };
  if (code.starts_with(';') || code.starts_with("//")) {
    return std::min(code.find('\n'), code.size());
  }
  if (code.starts_with("/*")) return through("*/");
  if (code.starts_with("{{") && !is_score) return through("}}");
  if (!code.starts_with('"')) return 0;
  std::size_t end = 1;
  while (end < code.size() && code[end] != '"' && code[end] != '\n')
    end += code[end] == '\\' ? 2 : 1;
  return std::min(end < code.size() && code[end] == '"' ? end + 1 : end, code.size());
}

}  // namespace orchard::csound
