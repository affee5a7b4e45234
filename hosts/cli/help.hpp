#pragma once

#include <string>
#include <vector>

// The options as plain data, and what is generated from them.
namespace orchard::cli {

struct OptionUsage {
  std::vector<std::string> flags;  ///< such as "-o" and "--output"; none for an operand
  std::string operand;             ///< its name, if it is one
  std::string value;               ///< a name such as FILE, or choices between bars, or none
  std::string about;
  bool is_required = false;
};

struct CommandUsage {
  std::string name;
  std::string about;
  std::vector<OptionUsage> options;
};

struct Usage {
  std::string version;
  CommandUsage program;
  std::vector<CommandUsage> commands;
};

std::string man_page(const Usage& usage);
std::string bash_completion(const Usage& usage);
std::string zsh_completion(const Usage& usage);
std::string fish_completion(const Usage& usage);

}  // namespace orchard::cli
