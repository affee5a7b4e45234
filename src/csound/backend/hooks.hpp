#pragma once

#include "csound/backend/context.hpp"

// Csound calls most of its own services through a table in each instance, and each instance has
// its own copy of every opcode's entry. These change one instance and no other. All are [control].
namespace orchard::csound {

/// Sends Csound's printing to the context's console, and its MIDI to the context's buffers.
void connect_streams(Context& context);

/// Resolves relative paths beside the document before the working directory, and keeps Csound from
/// reading `.csound6rc`.
void redirect_files(Context& context);

/// Does the same for opcodes that open files by themselves. Unless the document is trusted, it also
/// disarms the opcodes that reach the system, so code compiled while playing cannot use them.
void wrap_opcodes(Context& context);

/// Those of its code too, in order.
std::vector<std::string> opcode_names(const Context& context);

}  // namespace orchard::csound
