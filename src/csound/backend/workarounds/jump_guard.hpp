#pragma once

#include <csetjmp>

#include "csound/backend/context.hpp"

// Some of Csound's API functions can die although they have set no place to jump back to, so Csound
// jumps into a stack frame that has gone. This supplies such a place.
//
// It rests on every fatal error leaving through the table's `LongJmp`. With another version,
// documents are refused with an error.
namespace orchard::csound {

/// Whether `survives` would catch a fatal error. [control]
inline Result<void> check_jump_guard(const Context& context) {
  if (!context.is_known_version()) return context.unsupported("recover from fatal errors");
  return {};
}

[[noreturn]] inline void jump_to_guard(CSOUND* csound, int /*status*/) {
  std::longjmp(*Context::of(csound).escape, 1);  // NOLINT(*-err52-cpp,*-longjmp)
}

/// Runs `work`, which calls Csound. False if it returns other than 0, or if Csound dies. [control]
template <typename Work>
bool survives(Context& context, Work work) {
  std::jmp_buf place;
  context.escape = &place;
  const auto own_jump = context.csound->LongJmp;
  context.csound->LongJmp = reinterpret_cast<decltype(CSOUND::LongJmp)>(jump_to_guard);
  volatile bool survived = false;
  if (setjmp(place) == 0) survived = work() == 0;  // NOLINT(*-err52-cpp,*-longjmp)
  context.csound->LongJmp = own_jump;
  context.escape = nullptr;
  return survived;
}

}  // namespace orchard::csound
