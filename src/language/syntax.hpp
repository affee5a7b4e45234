#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "core/strings.hpp"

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

/// The names in code, outside its strings and comments.
inline std::vector<std::string> names_in(std::string_view code) {
  std::vector<std::string> names;
  while (!code.empty()) {
    const auto word =
        static_cast<std::size_t>(std::ranges::find_if_not(code, is_word) - code.begin());
    if (word > 0) names.emplace_back(code.substr(0, word));
    code.remove_prefix(std::max<std::size_t>({1, word, quoted_length(code, false)}));
  }
  return names;
}

}  // namespace orchard::csound
