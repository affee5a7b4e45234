#pragma once

#include "core/float_mode.hpp"
#include "core/pinned.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {

/// Gives the control thread the floating-point mode and the locale that Csound expects, and puts
/// back the process's locale, which Csound changes.
class CsoundCallScope : Pinned {
 public:
  ~CsoundCallScope() { host_locale_.restore(); }

 private:
  FlushDenormals float_mode_;
  HostLocale host_locale_;
  ThreadCLocale locale_;
};

}  // namespace orchard::csound
