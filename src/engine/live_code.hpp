#pragma once

#include "engine/assembly.hpp"
#include "patch/command.hpp"

namespace orchard {

/// Carries out a `compile` command: adds orchestra code to a document that plays. [control]
Result<void> compile_into(const Assembly& assembly, const Action& action, Frame frame);

}  // namespace orchard
