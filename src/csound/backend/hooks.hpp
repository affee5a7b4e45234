#pragma once

#include <string>
#include <vector>

#include "csound/backend/context.hpp"

// The set-up that documents and single opcodes have in common. It changes one instance and no
// other. All of it is [control].
namespace orchard::csound {

/// Makes the context's instance, with our native opcodes. Its printing goes to the context's
/// console and its MIDI to the context's buffers, and it looks for files beside the document.
Result<void> create_instance(Context& context);

/// Changes the opcodes that the instance has by now. It disarms those that an untrusted document
/// may not use, resolves the paths that others open, and with `fast` swaps in our faster versions.
/// Call it before anything is compiled.
Result<void> adapt_opcodes(Context& context, bool fast);

/// The name of every opcode in order, including those that the instance's code defines.
std::vector<std::string> opcode_names(const Context& context);

}  // namespace orchard::csound
