#include "csound/backend/workarounds/user_opcode_override.hpp"

namespace orchard::csound {

namespace {

int append_entries(CSOUND* csound, const OENTRY* entries, int count) {
  const Context& context = Context::of(csound);
  const std::string_view name = count == 1 && entries->opname != nullptr ? entries->opname : "";
  for (const OpcodeDefinition& ours : context.opcodes.native) {
    if (name != ours.name) continue;
    // There are two entries if our plugin is in Csound's own folder. No call fits the types "wl".
    while (OENTRY* entry = find_opcode(csound, ours.name, ours.outputs, ours.inputs))
      entry->intypes = const_cast<char*>("wl");
  }
  return context.append_entries(csound, entries, count);
}

}  // namespace

Result<void> let_user_opcodes_override(Context& context) {
  if (!context.is_known_version())
    return context.unsupported("let a document's opcodes replace its own");
  context.append_entries = std::exchange(context.csound->AppendOpcodes, append_entries);
  return {};
}

}  // namespace orchard::csound
