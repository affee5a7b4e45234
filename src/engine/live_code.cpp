#include "engine/live_code.hpp"

#include "core/errors.hpp"

namespace orchard {

Result<void> compile_into(const Assembly& /*assembly*/, const Action& /*action*/, Frame /*frame*/) {
  return fail("it is not built yet");
}

}  // namespace orchard
