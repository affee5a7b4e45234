// What stock Csound looks for in a library of opcodes.
#include "csound/native_opcodes.hpp"

extern "C" {

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
PUBLIC int csoundModuleCreate(CSOUND* /*csound*/) { return 0; }

PUBLIC int csoundModuleInit(CSOUND* csound) {
  return orchard::csound::append_native_opcodes(csound) ? 0 : -1;
}

PUBLIC int csoundModuleInfo() {
  return CS_APIVERSION * 65536 + CS_APISUBVER * 256 + static_cast<int>(sizeof(MYFLT));
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
}
