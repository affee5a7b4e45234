#pragma once

#include "csound/backend/context.hpp"

// Csound gives an opcode's errors, memory, files and clean-up functions to the instrument that is
// running, and frees them with it. A single opcode has no instrument, so this replaces those
// services in the instance's table of functions.
//
// It rests on opcodes and Csound itself reaching them through that table, and on knowing which
// services allocate memory that opcodes share. With another version, single opcodes are refused
// with an error.
namespace orchard::csound {

/// An instance that opcodes share.
struct SharedContext : Context {
  using Context::Context;
  ~SharedContext() {
    // Destroying the instance calls our services, which need `original`.
    if (csound != nullptr) library()->destroy(csound);
    csound = nullptr;
  }

  /// The table of functions as it was before our services replaced some of them.
  CSOUND original{};
};

/// Sends what opcodes ask of a started instance to the thread's `ServiceClient`. [control]
Result<void> redirect_services(SharedContext& context);

}  // namespace orchard::csound
