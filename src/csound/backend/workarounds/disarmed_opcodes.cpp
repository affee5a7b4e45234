#include "csound/backend/workarounds/disarmed_opcodes.hpp"

#include "language/trust.hpp"

namespace orchard::csound {

namespace {

int refuse_at_init(CSOUND* csound, void* opcode) {
  return refuse_feature(csound, csound->GetOpcodeName(opcode));
}

int refuse_at_performance(CSOUND* csound, void* opcode) {
  return csound->PerfError(csound, static_cast<OPDS*>(opcode), "%s%s",
                           csound->GetOpcodeName(opcode), refusal_cause);
}

}  // namespace

int refuse_feature(CSOUND* csound, const char* feature) {
  return csound->InitError(csound, "%s%s", feature, refusal_cause);
}

Result<void> disarm_opcodes(Context& context, std::span<OENTRY* const> entries) {
  if (!entries.empty() && !context.is_known_version())
    return context.unsupported("confine an untrusted document");
  for (OENTRY* entry : entries) {
    entry->iopadr = refuse_at_init;
    entry->kopadr = entry->aopadr = refuse_at_performance;
  }
  return {};
}

}  // namespace orchard::csound
