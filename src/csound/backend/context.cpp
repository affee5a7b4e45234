#include "csound/backend/context.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"

namespace orchard::csound {

Result<void> Context::create() {
  csound = library()->create(this);
  if (csound == nullptr) return fail("Csound could not make an instance", document->name);
  return {};
}

tl::unexpected<Error> Context::unsupported(std::string_view action) const {
  return fail(fmt::format("Orchard cannot {} with Csound {}.{:02}.{}, whose internals are not as "
                          "it expects",
                          action, version / 1000, version / 10 % 100, version % 10),
              document->name, 0, "install an unmodified Csound 6.18");
}

}  // namespace orchard::csound
