#include "csound/backend/opcode_definition.hpp"

#include "core/strings.hpp"
#include "csound/backend/library.hpp"

namespace orchard::csound {

bool OwnOpcodes::lacks_cabbage_opcode(std::string_view name) const {
  for (const OpcodeDefinition& definition : cabbage) {
    if (split(definition.name, '.').front() == name) return false;
  }
  return name.starts_with("cabbage") ||
         is_one_of(name, {"strToFile", "fileToStr", "strToArray", "strRemove"});
}

bool append_opcodes(CSOUND* csound, std::span<const OpcodeDefinition> definitions) {
  return std::ranges::all_of(definitions, [&](const OpcodeDefinition& opcode) {
    const int arguments =
        opcode.argument_count == OpcodeDefinition::any_count ? VARGMAX : opcode.argument_count;
    const std::size_t bytes = sizeof(OPDS) + arguments * sizeof(MYFLT*) + opcode.state_bytes;
    const int passes = (opcode.init != nullptr ? 1 : 0) + (opcode.perform != nullptr ? 2 : 0);
    return csound->AppendOpcode(csound, opcode.name, static_cast<int>(bytes), 0, passes,
                                opcode.outputs, opcode.inputs, opcode.init, opcode.perform,
                                nullptr) == 0;
  });
}

int plugin_module_info() {
  return CS_APIVERSION * 65536 + CS_APISUBVER * 256 + static_cast<int>(sizeof(MYFLT));
}

}  // namespace orchard::csound
