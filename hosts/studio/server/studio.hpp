#pragma once

#include <string>

#include "orchard/error.hpp"
#include "session/options.hpp"

namespace orchard::studio {

struct Options {
  session::Options session;
  int port = 0;             ///< 0 for any free port
  std::string lan_address;  ///< if it is not empty, the studio is served there too, over TLS
  bool opens_browser = true;
};

/// Serves the studio's page and one editing session, until Ctrl-C. [control]
Result<void> run(const Options& options);

}  // namespace orchard::studio
