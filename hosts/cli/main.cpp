#include <iostream>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "platform/program/signals.hpp"

namespace orchard::cli {
namespace {

ExitStatus run(const Invocation& invocation) {
  const Options& options = invocation.options;
  if (invocation.action == render || !options.output.empty()) {
    auto named = check_sound_name(options.output, options.samples);
    if (named && !options.plot.empty()) named = check_plot_name(options.plot);
    if (!named) {
      std::cerr << to_string(named.error()) << '\n';
      return wrong_usage;
    }
  }
  report_crashes(options.input);
  if (options.time_limit_seconds) set_step_time_limit(*options.time_limit_seconds);
  const auto result = invocation.action(options);
  if (result) return done;
  std::cerr << (result.error().file.empty() ? "orchard: " : "") << to_string(result.error())
            << '\n';
  return failed;
}

}  // namespace
}  // namespace orchard::cli

int main(int argc, char** argv) {
  try {
    const auto invocation = orchard::cli::read_arguments(argc, argv);
    return invocation ? orchard::cli::run(*invocation) : invocation.error();
  } catch (const std::exception& error) {
    std::cerr << "orchard: " << error.what() << '\n';
    return orchard::cli::failed;
  }
}
