#pragma once

// The one place that names Csound's headers and its exported functions. The rest of Csound is
// reached through the table of functions that it gives to plugins, `CSOUND` itself.

// csdl.h hides the host API unless csound.h has come first.
// clang-format off
#include <csound/csound.h>
#include <csound/csdl.h>
#include <csound/pstream.h>
// clang-format on

#include <array>

#include "core/real_time.hpp"
#include "orchard/error.hpp"

// These collide with names in the standard library.
#undef _CR
#undef Str

namespace orchard::csound {

/// The functions that we take from the Csound library.
struct Library {
  int version;  ///< 6181 for 6.18.1
  decltype(&csoundCreate) create;
  decltype(&csoundDestroy) destroy;
  decltype(&csoundGetHostData) get_host_data;
  decltype(&csoundSetOption) set_option;
  decltype(&csoundLoadPlugins) load_plugins;
  decltype(&csoundSetMessageCallback) set_message_callback;
  decltype(&csoundSetHostImplementedAudioIO) set_host_audio;
  decltype(&csoundSetHostImplementedMIDIIO) set_host_midi;
  decltype(&csoundCompileOrc) compile_orchestra;
  decltype(&csoundParseOrc) parse_orchestra;
  decltype(&csoundCompileTree) compile_tree;
  decltype(&csoundCompileTreeAsync) queue_tree;
  decltype(&csoundDeleteTree) free_tree;
  decltype(&csoundReadScore) read_score;
  decltype(&csoundStart) start;
  decltype(&csoundGetSpin) get_input;
  decltype(&csoundGetSpout) get_output;
  decltype(&csoundListChannels) list_channels;
  decltype(&csoundDeleteChannelList) free_channels;
  decltype(&csoundNewOpcodeList) list_opcodes;
  decltype(&csoundDisposeOpcodeList) free_opcodes;
  std::array<CS_TYPE*, 6> types;  ///< of i, k, a, S, f and arrays
};

/// Loads Csound on the first call: the file named by `ORCHARD_CSOUND_LIBRARY`, else the one beside
/// our binary, else the system's. After one call has succeeded, [any].
const Result<Library>& library();

/// Calls one of Csound's functions, which may lock or allocate, from code that must not. A
/// callback of ours that calls another also goes through this, since each undoes one lift of the
/// real-time check. [any]
template <typename Function, typename... Arguments>
auto call_csound(Function function, Arguments... arguments) {
  ORCHARD_MAY_BLOCK;
  return function(arguments...);
}

/// The address of an opcode's argument `index`, counting its outputs first. [any]
inline MYFLT*& argument(void* opcode, unsigned index) noexcept {
  return reinterpret_cast<MYFLT**>(static_cast<OPDS*>(opcode) + 1)[index];
}

/// The entry for one signature of an opcode, or null. Each instance has its own entries. [control]
inline OENTRY* find_opcode(CSOUND* csound, const char* name, const char* out, const char* in) {
  return csound->find_opcode_exact(csound, const_cast<char*>(name), const_cast<char*>(out),
                                   const_cast<char*>(in));
}

}  // namespace orchard::csound
