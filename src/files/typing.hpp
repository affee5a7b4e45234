#pragma once

#include <optional>
#include <string>
#include <string_view>

// What word processors, web pages and other languages' habits do to plain text.
namespace orchard {

struct Lookalike {
  std::string_view typed;
  std::string_view meant;
};

/// The odd space, dash or double quote that starts `text`, if one does. [any]
std::optional<Lookalike> find_lookalike(std::string_view text);

/// The string that starts `text`, if it has a curly quote at either end: its length, and itself in
/// straight quotes. One that straight quotes close on its line keeps any curly ones inside it.
/// [control]
std::optional<std::pair<std::size_t, std::string>> find_curly_string(std::string_view text);

/// Whether there is a comma with a digit on each side. [any]
bool has_decimal_comma(std::string_view text) noexcept;

inline constexpr const char* decimal_comma_hint = "write the decimal mark as a point";

}  // namespace orchard
