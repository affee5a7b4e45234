#pragma once

#include <span>
#include <string_view>

#include "csound/backend/context.hpp"

// Cabbage's opcodes, with the signatures that its documents expect, over channels and a stored
// widget model. Where overloads could be confused, they stand in Cabbage's own order.
namespace orchard::csound {

/// Gives them to an instance whose orchestra names any. [control]
void add_cabbage_opcodes(Context& context);

/// Whether this is an opcode of Cabbage's that Orchard lacks. [control]
bool is_missing_cabbage_opcode(std::string_view name);

// The rest is for the files that hold the opcodes.

struct Signature {
  const char* name;
  const char* out;
  const char* in;
  std::size_t bytes;
  Context::Init init;
  Context::Init perform;
};

std::span<const Signature> cabbage_value_opcodes();
std::span<const Signature> cabbage_widget_opcodes();

/// An opcode's string argument. [any]
const char* text_at(void* opcode, unsigned index) noexcept;

/// An opcode's array argument. [any]
template <typename T>
std::span<T> array_at(void* opcode, unsigned index) noexcept {
  const auto& array = *reinterpret_cast<ARRAYDAT*>(argument(opcode, index));
  if (array.data == nullptr || array.dimensions < 1) return {};
  return {reinterpret_cast<T*>(array.data), static_cast<std::size_t>(array.sizes[0])};
}

/// Gives an array result its length. Like any opcode, it has Csound grow it if need be. [audio]
void resize_array(CSOUND* csound, void* opcode, unsigned index, std::size_t size) noexcept;

}  // namespace orchard::csound
