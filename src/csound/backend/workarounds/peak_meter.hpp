#pragma once

#include "csound/backend/context.hpp"

// Csound runs a peak meter over every sample, for a report that no host of ours shows. It takes a
// tenth of a light document's time, and no API turns it off, so this replaces the pointer through
// which Csound calls it.
//
// It rests on five private fields that come in a row whatever the build's options: spinrecv,
// spoutran (the meter), audrecv, audtran and hostdata. If they are not found like that, the meter
// stays on.
namespace orchard::csound {

/// [control]
class PeakMeter {
 public:
  /// Finds the meter of an instance that has not started.
  explicit PeakMeter(const Context& context);

  /// Turns it off once the instance has started. False if it stays on.
  bool turn_off();

 private:
  using Function = void (*)(CSOUND*);

  CSOUND* csound_;
  Function* pointer_ = nullptr;
};

}  // namespace orchard::csound
