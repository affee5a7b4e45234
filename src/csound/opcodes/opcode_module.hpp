#pragma once

// NOLINTNEXTLINE(readability-identifier-naming): it is Csound's
struct CSOUND_;

// What a library of opcodes for stock Csound needs, without Csound's headers.
namespace orchard::csound {

/// Adds Orchard's own opcodes. Gives 0, or -1 if Csound refuses one. [control]
int start_opcode_module(CSOUND_* csound);

/// The version of Csound's API, and the size of its samples, that they were built for. [any]
int opcode_module_info();

}  // namespace orchard::csound
