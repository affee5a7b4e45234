#pragma once

#include "cli/options.hpp"
#include "orchard/error.hpp"

namespace orchard::cli {

Result<void> render(const Options& options);
Result<void> export_node(const Options& options);
Result<void> export_plugin(const Options& options);
Result<void> export_csd(const Options& options);
Result<void> studio(const Options& options);
Result<void> play(const Options& options);
Result<void> inspect(const Options& options);
Result<void> check(const Options& options);
Result<void> list_opcodes(const Options& options);
void list_devices();

}  // namespace orchard::cli
