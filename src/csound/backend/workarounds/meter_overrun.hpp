#pragma once

#include "csound/backend/context.hpp"

// Csound keeps its peak meters in arrays of a fixed size and does not check `nchnls` against it, so
// it overruns them even as it destroys an instance that never played.
//
// This rests on `SetUtilNchnls`, which is meant for utilities, setting the count that the clean-up
// reads. With another version the instance is leaked instead of destroyed.
namespace orchard::csound {

inline constexpr int max_meter_channels = 256;

/// Makes an instance with more channels than that safe to destroy. [control]
inline void avoid_meter_overrun(Context& context) {
  if (context.is_known_version()) {
    context.csound->SetUtilNchnls(context.csound, 1);
  } else {
    context.csound = nullptr;
  }
}

}  // namespace orchard::csound
