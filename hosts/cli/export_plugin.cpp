#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/runtime.hpp"
#include "core/errors.hpp"
#include "export/export.hpp"
#include "platform/program/terminal.hpp"
#include "platform/system.hpp"

namespace orchard::cli {

Result<void> export_plugin(const Options& options) {
  plugin::ExportRequest request{options.input,
                                options.format,
                                options.export_folder,
                                options.values,
                                {options.extra_files.begin(), options.extra_files.end()},
                                options.allow_system,
                                options.fast};
  if (options.installs) {
    const auto home = environment_variable("HOME");
    if (!home) return fail("HOME is not set, so there is no plugin folder", {}, 0, "give -o DIR");
    request.folder = std::filesystem::path(*home) / ("." + options.format);
  }
  auto exported = plugin::export_plugin(request);
  ORCHARD_TRY(exported);
  if (options.bundles_csound)
    ORCHARD_TRY(bundle_runtime(options.format, exported->binary.parent_path()));

  Terminal terminal(false);
  for (const Error& warning : exported->warnings) terminal.warn(warning);
  for (const auto& file : exported->carried) {
    std::error_code ignored;
    if (!std::filesystem::equivalent(file, options.input, ignored))
      terminal.print("carries " + file.string());
  }
  fmt::print("{}\n{}\n", exported->path.string(), exported->identifier);
  return {};
}

}  // namespace orchard::cli
