#pragma once

#include <limits>

#include "csound/backend/context.hpp"
#include "csound/backend/workarounds/vocoder_state.hpp"

// Csound has no way to replace an opcode and still fall back on it. This enlarges the original's
// state to hold ours too, and wraps its init function, which then chooses who performs each note.
//
// It rests on each instance having its own entries, and on a note calling whichever function its
// opcode's header names. If the version or an entry differs, the original stays in use.
namespace orchard::csound {

/// False if the original stays. Call it before anything is compiled. [control]
inline bool replace_opcode(Context& context, const OpcodeReplacement& ours) {
  if (!context.is_known_version()) return false;
  OENTRY* entry = find_opcode(context.csound, ours.name, ours.outputs, ours.inputs);
  if (entry == nullptr || entry->iopadr == nullptr) return false;
  if (ours.vocoder_half != VocoderHalf::none && !has_vocoder_state(*entry, ours.vocoder_half))
    return false;
  constexpr std::size_t alignment = alignof(double);
  const std::size_t bytes =
      (entry->dsblksiz + alignment - 1) / alignment * alignment + ours.state_bytes;
  if (bytes > std::numeric_limits<decltype(entry->dsblksiz)>::max()) return false;
  entry->dsblksiz = static_cast<decltype(entry->dsblksiz)>(bytes);
  context.wrap(*entry, ours.init);
  return true;
}

/// The end of a replaced opcode's state, just before which ours lies. [audio]
inline std::byte* end_of_state(void* opcode) noexcept {
  return static_cast<std::byte*>(opcode) + static_cast<OPDS*>(opcode)->optext->t.oentry->dsblksiz;
}

}  // namespace orchard::csound
