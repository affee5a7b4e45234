#pragma once

#include <optional>

#include "engine/registry.hpp"
#include "patch/command.hpp"

namespace orchard::session {

/// The opcode nodes that `command` adds to `patch`, configures or wires into, with the opcodes that
/// feed them: all that a trial of the edit has to run. Nothing if there are none. [control]
std::optional<Patch> opcodes_changed_by(const Command& command, Patch patch,
                                        const Registry& registry);

}  // namespace orchard::session
