#pragma once

#include <cstddef>
#include <string_view>

#include "csound/backend/context.hpp"

// Opcodes learn an argument's type from a pointer just before its value, so the arguments of a
// single opcode need one too.
//
// This rests on the layout of `CS_VAR_MEM`, and on the library exporting its types. If Csound does
// not read a tag back, single opcodes are refused with an error.
namespace orchard::csound {

inline constexpr std::size_t type_tag_bytes = offsetof(CS_VAR_MEM, value);

/// Csound's type for one of the letters i, k, a, S and f, or for `[`, an array. [any]
inline CS_TYPE* csound_type(char letter) {
  return library()->types[std::string_view("ikaSf[").find(letter)];
}

/// Writes a type at the start of `storage`, and gives the place for the value after it. [control]
inline double* write_type_tag(void* storage, char letter) {
  auto* variable = static_cast<CS_VAR_MEM*>(storage);
  variable->varType = csound_type(letter);
  return &variable->value;
}

/// Whether Csound reads back a type that has been written like that. [control]
inline Result<void> check_type_tag(const Context& context) {
  CS_VAR_MEM variable{};
  if (!context.is_known_version() ||
      context.csound->GetTypeForArg(write_type_tag(&variable, 'k')) != csound_type('k')) {
    return context.unsupported("give arguments to single opcodes");
  }
  return {};
}

}  // namespace orchard::csound
