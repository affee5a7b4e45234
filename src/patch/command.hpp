#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/port.hpp"

namespace orchard {

/// One command, checked for its form but not yet against any port.
struct Command {
  double at_seconds = 0;
  std::string port;
  PortType type = PortType::trigger;
  double value = 0;
  double ramp_seconds = 0;
  std::string data = {};
  int line = 0;  ///< in its file
};

/// From one JSON object. [control]
Result<Command> parse_command(std::string_view json);

/// From JSON Lines, in the file's order. Blank lines and comments are skipped. [control]
Result<std::vector<Command>> read_commands(const std::filesystem::path& path);

}  // namespace orchard
