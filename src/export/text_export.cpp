#include "export/text_export.hpp"

#include "core/errors.hpp"
#include "orchard/engine.hpp"

namespace orchard {

Result<void> check_spares_inputs(const Engine& engine, const std::filesystem::path& target) {
  for (const std::filesystem::path& input : engine.files()) {
    std::error_code ignored;
    if (std::filesystem::equivalent(input, target, ignored)) {
      return fail("the export would replace one of the inputs", target.string(), 0,
                  "give the export another name");
    }
  }
  return {};
}

}  // namespace orchard
