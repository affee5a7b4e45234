#pragma once

#include "engine/assembly.hpp"
#include "engine/registry.hpp"

// Walks a patch and the files that it holds, before any of it is made. All is [control].
namespace orchard {

/// Refuses a patch that would come to more than the limits: a few small files that hold each other
/// twice can ask for billions of nodes. Each file is counted once. Inner patches that `known` holds
/// are not read again. Other faults are left to the assembler.
Result<void> check_size(const PatchFile& top, const Assembly* known, const Registry& registry,
                        FileCache& file_cache);

/// The documents and patches that these nodes of `patch` play, and those that they hold in turn.
std::vector<Registry::Sound> sounds_in(const std::vector<NodeSpec>& nodes, const Patch& patch,
                                       const Registry& registry, FileCache& file_cache);

}  // namespace orchard
