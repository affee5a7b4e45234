#pragma once

#include <optional>
#include <string>
#include <string_view>

// Finds the characters that word processors, web pages and other locales put into plain text.
namespace orchard {

/// A Unicode character, and the ASCII text that its writer meant by it.
struct Lookalike {
  std::string_view typed;
  std::string_view meant;
};

/// The odd space, dash or double quote that starts `text`, if one does. [any]
std::optional<Lookalike> find_lookalike(std::string_view text);

/// If `text` starts with a string that has a curly quote at either end, returns its length and a
/// copy in straight quotes. A string that straight quotes open and close on one line is left alone,
/// even with curly quotes inside it. [control]
std::optional<std::pair<std::size_t, std::string>> find_curly_string(std::string_view text);

/// Whether there is a comma with a digit on each side. [any]
bool has_decimal_comma(std::string_view text) noexcept;

inline constexpr const char* decimal_comma_hint = "write the decimal mark as a point";

}  // namespace orchard
