#pragma once

#include "csound/backend/context.hpp"

namespace orchard::csound {

/// An instance that opcodes share.
struct SharedContext : Context {
  using Context::Context;
  ~SharedContext() {
    // While the functions below are still there to be called.
    if (csound != nullptr) library()->destroy(csound);
    csound = nullptr;
  }

  /// The table of functions as it was, where ours stand in front of them.
  CSOUND original{};
};

/// Sends what opcodes ask of a started instance to the thread's `Caller`. [control]
void serve_callers(SharedContext& context);

}  // namespace orchard::csound
