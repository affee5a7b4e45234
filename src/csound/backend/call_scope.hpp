#pragma once

#include <csetjmp>

#include "core/float_mode.hpp"
#include "csound/backend/context.hpp"
#include "platform/locale.hpp"

// How the control thread calls Csound.
namespace orchard::csound {

/// What Csound expects of a thread that calls it, and what it would leave changed.
class CsoundCallScope : Pinned {
 public:
  ~CsoundCallScope() { host_locale_.restore(); }

 private:
  FlushDenormals float_mode_;
  HostLocale host_locale_;
  ThreadCLocale locale_;
};

[[noreturn]] inline void escape(CSOUND* csound, int /*status*/) {
  std::longjmp(*Context::of(csound).escape, 1);  // NOLINT(*-err52-cpp,*-longjmp)
}

/// Runs a call that may die although it has set no place to jump back to. False if it died.
template <typename Call>
bool survives(Context& context, Call call) {
  std::jmp_buf place;
  context.escape = &place;
  const auto own_jump = context.csound->LongJmp;
  context.csound->LongJmp = reinterpret_cast<decltype(CSOUND::LongJmp)>(escape);
  volatile bool survived = false;
  if (setjmp(place) == 0) survived = call() == 0;  // NOLINT(*-err52-cpp,*-longjmp)
  context.csound->LongJmp = own_jump;
  context.escape = nullptr;
  return survived;
}

}  // namespace orchard::csound
