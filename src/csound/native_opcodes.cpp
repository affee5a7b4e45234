#include "csound/native_opcodes.hpp"

#include <string_view>

#include "csound/native_call.hpp"

namespace orchard::csound {
namespace {

auto families() { return std::array{native_tubes(), native_effects(), native_fm()}; }

/// Csound calls the first opcode whose arguments fit, which would be ours. No call fits these.
void withdraw(CSOUND* csound, std::string_view name) {
  for (const auto family : families()) {
    for (const NativeEntry& ours : family) {
      if (name != ours.name) continue;
      // There are two if the plugin is in Csound's own folder.
      while (OENTRY* entry = find_opcode(csound, ours.name, ours.outputs, ours.inputs)) {
        entry->intypes = const_cast<char*>("wl");
      }
    }
  }
}

/// The parser adds each user-defined opcode through this, before it resolves any call.
int append_opcodes(CSOUND* csound, const OENTRY* entries, int count) {
  for (int i = 0; (count <= 0 || i < count) && entries[i].opname != nullptr; ++i) {
    const OENTRY& entry = entries[i];
    withdraw(csound, entry.opname);
    const int status = csound->AppendOpcode(csound, entry.opname, entry.dsblksiz, entry.flags,
                                            entry.thread, entry.outypes, entry.intypes,
                                            entry.iopadr, entry.kopadr, entry.aopadr);
    if (status != 0) return status;
  }
  return 0;
}

}  // namespace

bool append_native_opcodes(CSOUND* csound) {
  for (const auto family : families()) {
    for (const NativeEntry& entry : family) {
      const int passes = entry.perform != nullptr ? 3 : 1;
      if (csound->AppendOpcode(csound, entry.name, entry.bytes, 0, passes, entry.outputs,
                               entry.inputs, entry.init, entry.perform, nullptr) != 0) {
        return false;
      }
    }
  }
  return true;
}

void add_native_opcodes(CSOUND* csound) {
  append_native_opcodes(csound);
  csound->AppendOpcodes = append_opcodes;
}

}  // namespace orchard::csound
