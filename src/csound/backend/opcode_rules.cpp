#include "csound/backend/opcode_rules.hpp"

namespace orchard::csound {

std::string_view exclusion(const OpcodeSignature& signature, bool allow_system) {
  const OpcodeTraits traits = opcode_traits(signature.name);
  if (!allow_system && traits.has(OpcodeTrait::reaches_system))
    return "it can run commands, load native code or use the network";
  if (!traits.exclusion.empty()) return traits.exclusion;
  return opcode_traits(signature.name + ":" + signature.out + ":" + signature.in).exclusion;
}

bool draws_random_numbers(std::string_view opcode) {
  return opcode_traits(opcode).has(OpcodeTrait::draws_random_numbers);
}

bool leaves_memory_behind(std::string_view opcode) {
  return opcode_traits(opcode).has(OpcodeTrait::leaves_memory_behind);
}

bool writes_tables_unannounced(std::string_view opcode) {
  return opcode_traits(opcode).has(OpcodeTrait::writes_tables_unannounced);
}

bool takes_sliding_spectra(std::string_view opcode) {
  return !opcode_traits(opcode).has(OpcodeTrait::hangs_on_sliding_spectra);
}

std::span<const Guard> guards_of(std::string_view opcode) { return opcode_traits(opcode).guards; }

}  // namespace orchard::csound
