#pragma once

#include <optional>
#include <string_view>

// Cabbage's `identifier(arguments) ...`, read in place. Like Cabbage, it skips whatever it cannot
// make out. All are [any].
namespace orchard::csound {

struct Identifier {
  std::string_view name;
  std::string_view arguments;
};

/// Takes the next identifier off the front of `line`.
std::optional<Identifier> next_identifier(std::string_view& line) noexcept;

/// Takes the next argument off the front of `arguments`, and removes its quotes.
std::optional<std::string_view> next_argument(std::string_view& arguments) noexcept;

std::optional<std::string_view> argument_at(std::string_view arguments, int index) noexcept;

/// The number that `text` starts with.
std::optional<double> leading_number(std::optional<std::string_view> text) noexcept;

/// The arguments of the last identifier of this name, in any letter case.
std::optional<std::string_view> find_identifier(std::string_view line,
                                                std::string_view name) noexcept;

}  // namespace orchard::csound
