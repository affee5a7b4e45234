#include "cli/commands.hpp"
#include "core/errors.hpp"

namespace orchard::cli {

Result<void> studio(const Options& /*options*/) { return fail("it is not built yet"); }

}  // namespace orchard::cli
