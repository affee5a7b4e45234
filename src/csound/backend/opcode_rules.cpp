#include "csound/backend/opcode_rules.hpp"

namespace orchard::csound {

std::string_view exclusion(const OpcodeSignature& signature, bool allow_system) {
  const OpcodeTraits traits = opcode_traits(signature.name);
  if (!allow_system && traits.has(OpcodeTrait::reaches_system))
    return "it can run commands, load native code or use the network";
  if (!traits.exclusion.empty()) return traits.exclusion;
  return opcode_traits(signature.name + ":" + signature.out + ":" + signature.in).exclusion;
}

}  // namespace orchard::csound
