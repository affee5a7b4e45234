#include "csound/opcodes/opcode_module.hpp"

#include "csound/opcodes/native_opcodes.hpp"

namespace orchard::csound {

int start_opcode_module(CSOUND* csound) { return append_native_opcodes(csound) ? 0 : -1; }

int opcode_module_info() {
  return CS_APIVERSION * 65536 + CS_APISUBVER * 256 + static_cast<int>(sizeof(MYFLT));
}

}  // namespace orchard::csound
