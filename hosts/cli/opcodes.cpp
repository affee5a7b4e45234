#include "cli/commands.hpp"
#include "core/errors.hpp"

namespace orchard::cli {

Result<void> list_opcodes(const Options& /*options*/) { return fail("it is not built yet"); }

}  // namespace orchard::cli
