#include "csound/backend/workarounds/path_arguments.hpp"

#include "core/strings.hpp"
#include "csound/backend/workarounds/disarmed_opcodes.hpp"
#include "csound/backend/workarounds/file_redirect.hpp"
#include "language/opcode_traits.hpp"
#include "language/trust.hpp"

// Csound leaves its callers by longjmp, so no function that it calls here owns a destructor across
// a call back into it.
namespace orchard::csound {

namespace {

/// Whether an untrusted document may give this path to `compilecsd`.
bool may_compile(const char* resolved) noexcept {
  // A file that is not beside the document could be any on Csound's search path.
  if (resolved[0] != '/') return false;
  ORCHARD_MAY_BLOCK;  // Csound is about to read and compile the same file on this thread
  return is_plain_csd(resolved);
}

int init_with_path(CSOUND* csound, void* opcode) {
  ORCHARD_MUST_NOT_BLOCK;
  const Context& context = Context::of(csound);
  const TEXT& text = static_cast<OPDS*>(opcode)->optext->t;
  MYFLT*& slot = argument(opcode, text.outArgCount);
  const char* name = reinterpret_cast<STRINGDAT*>(slot)->data;
  PathBuffer path;
  const char* resolved = resolve_path(context, name, path);

  if (!context.allow_system && name != nullptr) {
    if (contains(name, "://")) return call_csound(refuse_feature, csound, name);
    if (std::string_view(text.oentry->opname) == "compilecsd" && !may_compile(resolved)) {
      return call_csound(
          refuse_feature, csound,
          "compilecsd of a file that is missing, or has a score program or embedded files,");
    }
  }
  if (resolved == name) return context.call_wrapped(opcode);
  STRINGDAT stand_in{};
  stand_in.data = path.data();
  stand_in.size = static_cast<int>(path.size());
  MYFLT* const original = std::exchange(slot, reinterpret_cast<MYFLT*>(&stand_in));
  const int result = context.call_wrapped(opcode);
  slot = original;
  return result;
}

}  // namespace

bool opens_path_itself(const opcodeListEntry& listed) {
  return opcode_traits(listed.opname).has(OpcodeTrait::opens_path_itself) &&
         listed.intypes[0] == 'S';
}

Result<void> resolve_path_arguments(Context& context, std::span<OENTRY* const> entries) {
  if (!context.is_known_version()) return context.unsupported("check the paths that opcodes open");
  for (OENTRY* entry : entries) {
    if (entry->iopadr != nullptr && entry->iopadr != init_with_path)
      context.wrap(*entry, init_with_path);
  }
  return {};
}

}  // namespace orchard::csound
