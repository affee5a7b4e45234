#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/errors.hpp"
#include "export/text_export.hpp"
#include "platform/program/terminal.hpp"

namespace orchard::cli {

Result<void> export_csd(const Options& options) {
  auto exported =
      export_tracker_document({options.input, options.export_folder, options.allow_system});
  ORCHARD_TRY(exported);
  Terminal terminal(false);
  for (const Error& warning : exported->warnings) terminal.warn(warning);
  fmt::print("{}\n", exported->path.string());
  return {};
}

}  // namespace orchard::cli
