#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/errors.hpp"
#include "export/text_export.hpp"

namespace orchard::cli {

Result<void> export_node(const Options& options) {
  auto exported = export_unreal_node(
      {options.input, options.export_folder, options.allow_system, options.fast});
  ORCHARD_TRY(exported);
  fmt::print("{}\n", exported->path.string());
  return {};
}

}  // namespace orchard::cli
