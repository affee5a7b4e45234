#include "csound/opcodes/native_opcodes.hpp"

#include <string_view>
#include <utility>

#include "csound/opcodes/native_call.hpp"

namespace orchard::csound {
namespace {

constexpr const char* own_append_name = "orchard::AppendOpcodes";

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

using Append = decltype(CSOUND::AppendOpcodes);

/// Where an instance keeps Csound's own function, since not all have a `Context`.
Append* own_append(CSOUND* csound) {
  return static_cast<Append*>(csound->QueryGlobalVariable(csound, own_append_name));
}

/// The parser adds each user-defined opcode through this, before it resolves any call.
int append_opcodes(CSOUND* csound, const OENTRY* entries, int count) {
  if (count == 1 && entries->opname != nullptr) withdraw(csound, entries->opname);
  return (*own_append(csound))(csound, entries, count);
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
  if (csound->CreateGlobalVariable(csound, own_append_name, sizeof(Append)) != 0) return;
  *own_append(csound) = std::exchange(csound->AppendOpcodes, append_opcodes);
}

}  // namespace orchard::csound
