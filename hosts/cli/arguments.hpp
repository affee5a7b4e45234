#pragma once

#include "cli/options.hpp"
#include "orchard/error.hpp"

namespace orchard::cli {

enum ExitStatus { done = 0, failed = 1, wrong_usage = 2 };

using Subcommand = Result<void> (*)(const Options&);

/// What the command line asks for.
struct Invocation {
  Subcommand action = nullptr;
  Options options;
};

/// Parses the command line. If that only asks for help or is wrong, this prints the help or the
/// mistake, and returns the exit status.
tl::expected<Invocation, ExitStatus> read_arguments(int argc, char** argv);

}  // namespace orchard::cli
