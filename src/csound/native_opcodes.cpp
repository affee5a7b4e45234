#include "csound/native_opcodes.hpp"

namespace orchard::csound {

void add_native_opcodes(CSOUND* /*csound*/) {}

}  // namespace orchard::csound
