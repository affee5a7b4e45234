#pragma once

#include "cli/options.hpp"
#include "orchard/error.hpp"

namespace orchard::cli {

enum ExitStatus { done = 0, failed = 1, wrong_usage = 2 };

using Subcommand = Result<void> (*)(const Options&);

/// What the command line asks for.
struct Call {
  Subcommand action = nullptr;
  Options options;
};

/// Where there is nothing to carry out, it prints the help or the mistake and gives the status.
tl::expected<Call, ExitStatus> read_arguments(int argc, char** argv);

}  // namespace orchard::cli
