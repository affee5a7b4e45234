#include "csound/backend/opcode_types.hpp"

#include <array>

#include "core/errors.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t max_arguments = 1000;

// What makes one overload worse than another. Each outweighs any sum of those after it.
constexpr int promotion_cost = 1 << 16;
constexpr int output_cost = 1 << 10;
constexpr int guessed_array_cost = 1 << 5;
constexpr int guessed_audio_cost = 1;

constexpr std::string_view optional_letters = "opqvjhOPVJ";
constexpr std::array optional_defaults{0., 1., 10., .5, -1., 127., 0., 1., .5, -1.};

bool is_in(std::string_view letters, char letter) {
  return letters.find(letter) != std::string_view::npos;
}

Type take(std::string_view& text) {
  const Type type{text[0], text.substr(1).starts_with("[]")};
  text.remove_prefix(type.is_array ? 3 : 1);
  return type;
}

/// The types that an input's letter takes, with the one to guess first.
std::string_view input_letters(char letter, std::size_t repeat) {
  if (is_in("iopqvjhmn", letter)) return "i";
  if (is_in("kOPVJz", letter)) return "k";
  if (is_in("ay", letter)) return "a";
  if (is_in("SW", letter)) return "S";
  if (is_in(".?*", letter)) return "kaiSf";
  if (letter == 'Z') return repeat % 2 == 0 ? "k" : "a";
  constexpr std::array<std::string_view, 6> mixed{"f", "ka", "iS", "kiS", "kai", "kaiS"};
  const std::size_t place = std::string_view("fxTUMN").find(letter);
  return place < mixed.size() ? mixed[place] : "";
}

std::string_view output_letters(char letter) {
  constexpr std::array<std::string_view, 13> types{"a", "k", "i",  "S",   "f",    "a",    "k",
                                                   "i", "f", "ak", "aki", "kaiS", "akiSf"};
  const std::size_t place = std::string_view("akiSfmzIFsXN*").find(letter);
  return place < types.size() ? types[place] : "";
}

bool match_outputs(std::string_view slots, const std::optional<Types>& given, Overload& overload) {
  for (std::size_t index = 0; !slots.empty(); ++index, ++overload.output_slots) {
    const Type slot = take(slots);
    const std::string_view letters = output_letters(slot.letter);
    const bool is_needed = index == 0 || !is_in("mzIFXN*", slot.letter);
    if (letters.empty()) return false;
    if (given ? index >= given->size() : !is_needed) {
      if (is_needed) return false;
      continue;
    }
    const Type type = given ? (*given)[index] : Type{letters[0], slot.is_array};
    if (!is_in(letters, type.letter) || (type.is_array != slot.is_array && slot.letter != '*'))
      return false;
    overload.outputs.push_back(type);
  }
  if (given) return given->size() == overload.outputs.size();
  const Type first = overload.outputs.empty() ? Type() : overload.outputs[0];
  const auto rank = std::min<std::size_t>(std::string_view("akiSf").find(first.letter), 12);
  overload.cost += output_cost * (static_cast<int>(rank) + (first.is_array ? 6 : 0));
  return true;
}

bool add_input(Type slot, std::size_t repeat, const Type* given, Overload& overload) {
  const std::string_view letters = input_letters(slot.letter, repeat);
  if (letters.empty()) return false;
  Type type = given != nullptr ? *given : Type{letters[0], slot.is_array};
  if (type.is_array != slot.is_array && slot.letter != '*') return false;
  if (type.letter == 'i' && !is_in(letters, 'i')) {
    type.letter = 'k';
    overload.cost += promotion_cost;
  }
  if (given == nullptr)
    overload.cost += type.is_array ? guessed_array_cost : type.is('a') ? guessed_audio_cost : 0;
  const std::size_t optional = optional_letters.find(slot.letter);
  overload.inputs.push_back(type);
  overload.defaults.emplace_back();
  if (optional < optional_defaults.size()) overload.defaults.back() = optional_defaults[optional];
  if (given != nullptr || !overload.defaults.back()) overload.given_inputs = overload.inputs.size();
  return is_in(letters, type.letter);
}

bool match_inputs(std::string_view slots, const std::optional<Types>& given, Overload& overload) {
  const std::size_t count = given ? given->size() : 0;
  const auto next = [&] {
    return overload.inputs.size() < count ? &(*given)[overload.inputs.size()] : nullptr;
  };
  overload.inputs.reserve(count + slots.size());
  overload.defaults.reserve(count + slots.size());
  while (!slots.empty()) {
    const Type slot = take(slots);
    if (!is_in("mnzyWMNZ*", slot.letter)) {
      if (given && next() == nullptr && !is_in(optional_letters, slot.letter)) return false;
      if (!add_input(slot, 0, next(), overload)) return false;
      continue;
    }
    const std::size_t least =
        slot.letter == 'Z' ? 2 : (overload.inputs.empty() || is_in("ny", slot.letter) ? 1 : 0);
    std::size_t repeat = 0;
    for (; given ? next() != nullptr : repeat < least; ++repeat) {
      if (!add_input(slot, repeat, next(), overload)) return false;
    }
    return repeat >= least && (slot.letter != 'n' || repeat % 2 == 1) &&
           (slot.letter != 'Z' || repeat % 2 == 0);
  }
  return next() == nullptr;
}

}  // namespace

Result<Types> parse_types(std::string_view text) {
  Types types;
  types.reserve(text.size());
  for (std::string_view rest = text; !rest.empty();) {
    Type type = take(rest);
    if (is_in(optional_letters, type.letter)) type.letter = input_letters(type.letter, 0)[0];
    if (!is_in(type.is_array ? "ikaS" : "ikaSf", type.letter)) {
      return fail(
          "'" + std::string(text) + "' is not a list of types", {}, 0,
          "give a letter for each argument: i, k, a, S or f, with [] after it for an array");
    }
    types.push_back(type);
  }
  if (types.size() > max_arguments) return fail("an opcode takes at most 1000 arguments");
  return types;
}

std::optional<Overload> match(const OpcodeSignature& signature, const std::optional<Types>& out,
                              const std::optional<Types>& in) {
  Overload overload;
  overload.signature = &signature;
  if (!match_outputs(signature.out, out, overload) || !match_inputs(signature.in, in, overload))
    return {};
  return overload;
}

}  // namespace orchard::csound
