// What stock Csound looks for in a library of opcodes.
#include "csound/opcodes/opcode_module.hpp"
#include "orchard/export.h"

extern "C" {

// NOLINTBEGIN(readability-identifier-naming)
ORCHARD_API int csoundModuleCreate(CSOUND_* /*csound*/) { return 0; }

ORCHARD_API int csoundModuleInit(CSOUND_* csound) {
  return orchard::csound::start_opcode_module(csound);
}

ORCHARD_API int csoundModuleInfo() { return orchard::csound::opcode_module_info(); }
// NOLINTEND(readability-identifier-naming)
}
