#pragma once

#include "csound/backend/context.hpp"

namespace orchard::csound {

/// Csound runs a peak meter over every sample, for a report that no host of ours shows. It takes a
/// light document a tenth of its time, and no API turns it off. This finds the pointer through
/// which Csound calls it, and leaves it alone unless all is as version 6.18 lays it out. [control]
class PeakMeter {
 public:
  /// Before the instance starts.
  explicit PeakMeter(const Context& context);

  /// After it has started.
  void turn_off() const;

 private:
  using Function = void (*)(CSOUND*);

  CSOUND* csound_;
  Function* pointer_ = nullptr;
};

}  // namespace orchard::csound
