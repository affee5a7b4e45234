#pragma once

#include <string>
#include <vector>

// The command line's help as plain data, and the man page and completions that are made from it.
namespace orchard::cli {

struct OptionHelp {
  std::vector<std::string> flags;  ///< such as "-o" and "--output"; none for an operand
  std::string operand;             ///< the operand's name, or empty for a flag
  std::string value;               ///< a name such as FILE, or choices between bars, or none
  std::string about;
  bool is_required = false;
};

struct CommandHelp {
  std::string name;
  std::string about;
  std::vector<OptionHelp> options;
};

struct ProgramHelp {
  std::string version;
  CommandHelp program;
  std::vector<CommandHelp> commands;
};

std::string man_page(const ProgramHelp& help);
std::string bash_completion(const ProgramHelp& help);
std::string zsh_completion(const ProgramHelp& help);
std::string fish_completion(const ProgramHelp& help);

}  // namespace orchard::cli
