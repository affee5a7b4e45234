#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/opcode.hpp"

// The letters that Csound writes signatures in, and what they let a caller give. All is [control].
namespace orchard::csound {

/// One of i, k, a, S and f, or an array of one of the first four.
struct Type {
  char letter = 0;
  bool is_array = false;

  [[nodiscard]] bool is(char plain) const noexcept { return letter == plain && !is_array; }
  [[nodiscard]] bool is_number() const noexcept { return is('i') || is('k'); }
  [[nodiscard]] std::string text() const { return std::string(1, letter) + (is_array ? "[]" : ""); }
  bool operator==(const Type&) const = default;
};

using Types = std::vector<Type>;

/// Reads a list of types. The letter of an optional argument is taken as its type.
Result<Types> parse_types(std::string_view text);

/// A signature with the type of every argument settled.
struct Overload {
  const OpcodeSignature* signature = nullptr;
  Types outputs;
  Types inputs;
  std::vector<std::optional<double>> defaults;  ///< for each input, if it is optional
  std::size_t given_inputs = 0;  ///< the rest are optional ones that the caller left out
  int output_slots = 0;          ///< how many outputs Csound has room for, used or not
  int cost = 0;                  ///< the lowest is the best fit
};

/// Fits types to a signature, or gives nothing if they do not fit. Where no types are given, it
/// takes the fewest arguments that the signature allows.
std::optional<Overload> match(const OpcodeSignature& signature, const std::optional<Types>& out,
                              const std::optional<Types>& in);

}  // namespace orchard::csound
