#include "csound/opcodes/opcode_module.hpp"

#include "csound/opcodes/own_opcodes.hpp"

namespace orchard::csound {

int start_opcode_module(CSOUND_* csound) {
  return append_opcodes(csound, native_opcodes()) ? 0 : -1;
}

int opcode_module_info() { return plugin_module_info(); }

}  // namespace orchard::csound
