#include <fmt/core.h>

#include "cli/help.hpp"
#include "core/strings.hpp"

namespace orchard::cli {
namespace {

/// What a shell can complete as an option's value. The value's name in the help decides.
enum class ValueKind { nothing, files, folders, choices };

ValueKind value_kind(const OptionHelp& option) {
  if (starts_with_any(option.value, {"FILE", "PATH"})) return ValueKind::files;
  if (option.value == "DIR") return ValueKind::folders;
  return contains(option.value, "|") ? ValueKind::choices : ValueKind::nothing;
}

std::string choices(const OptionHelp& option) {
  std::string text = option.value;
  std::ranges::replace(text, '|', ' ');
  return text;
}

bool takes_file(const CommandHelp& command) {
  return std::ranges::any_of(command.options, [](const OptionHelp& option) {
    return option.flags.empty() && value_kind(option) == ValueKind::files;
  });
}

/// Puts a backslash before each of `special`.
std::string escaped(std::string_view text, std::string_view special) {
  std::string out;
  for (const char c : text) {
    if (contains(special, {&c, 1})) out += '\\';
    out += c;
  }
  return out;
}

/// All three shells read double quotes alike, but for backticks, which no help text has.
std::string in_quotes(std::string_view text) { return '"' + escaped(text, "\"\\$") + '"'; }

std::string bash_flags(const CommandHelp& command) {
  std::string text;
  for (const OptionHelp& option : command.options) {
    for (const std::string& flag : option.flags) text += flag + " ";
  }
  return text;
}

std::string bash_case(const CommandHelp& command) {
  std::string text = fmt::format("  {})\n    case $prev in\n", command.name);
  for (const OptionHelp& option : command.options) {
    if (option.flags.empty() || option.value.empty()) continue;
    std::string pattern;
    for (const std::string& flag : option.flags) pattern += (pattern.empty() ? "" : "|") + flag;
    const ValueKind kind = value_kind(option);
    text +=
        fmt::format("    {}) {}; return ;;\n", pattern,
                    kind == ValueKind::files     ? "_filedir"
                    : kind == ValueKind::folders ? "_filedir -d"
                    : kind == ValueKind::choices ? "_orchard_offer " + in_quotes(choices(option))
                                                 : ":");
  }
  return text +
         fmt::format("    esac\n    if [[ $cur == -* ]]; then _orchard_offer {}; else {}; fi ;;\n",
                     in_quotes(bash_flags(command)), takes_file(command) ? "_filedir" : ":");
}

std::string zsh_specs(const CommandHelp& command) {
  std::string text;
  for (const OptionHelp& option : command.options) {
    const ValueKind kind = value_kind(option);
    const std::string action = kind == ValueKind::files     ? "_files"
                               : kind == ValueKind::folders ? "_files -/"
                               : kind == ValueKind::choices ? "(" + choices(option) + ")"
                                                            : " ";
    if (option.flags.empty()) text += " \\\n    " + in_quotes(":" + option.operand + ":" + action);
    for (const std::string& flag : option.flags) {
      const bool has_value = !option.value.empty();
      const char* joint = has_value && flag.starts_with("--") ? "=" : "";
      text += " \\\n    " +
              in_quotes(fmt::format("*{}{}[{}]{}", flag, joint, escaped(option.about, "[]"),
                                    has_value ? ":" + option.value + ":" + action : ""));
    }
  }
  return text;
}

std::string fish_lines(const CommandHelp& command, const std::string& condition) {
  const std::string start = "complete -c orchard -n " + in_quotes(condition);
  std::string text = takes_file(command) ? start + " -F\n" : "";
  for (const OptionHelp& option : command.options) {
    if (option.flags.empty()) continue;
    text += start;
    for (const std::string& flag : option.flags)
      text += flag.starts_with("--") ? " -l " + flag.substr(2) : " -s " + flag.substr(1);
    const ValueKind kind = value_kind(option);
    text += option.value.empty()         ? ""
            : kind == ValueKind::files   ? " -rF"
            : kind == ValueKind::folders ? " -xa '(__fish_complete_directories)'"
            : kind == ValueKind::choices ? " -xa " + in_quotes(choices(option))
                                         : " -x";
    text += " -d " + in_quotes(option.about) + "\n";
  }
  return text;
}

}  // namespace

std::string bash_completion(const ProgramHelp& help) {
  std::string names;
  std::string cases;
  for (const CommandHelp& command : help.commands) {
    names += command.name + " ";
    cases += bash_case(command);
  }
  return fmt::format(R"(_orchard_offer() {{ mapfile -t COMPREPLY < <(compgen -W "$1" -- "$cur"); }}

_orchard() {{
  local cur prev words cword split
  _init_completion -s || return
  if ((cword == 1)); then
    if [[ $cur == -* ]]; then _orchard_offer {}; else _orchard_offer {}; fi
    return
  fi
  case ${{words[1]}} in
{}  esac
}}
complete -F _orchard orchard
)",
                     in_quotes(bash_flags(help.program)), in_quotes(names), cases);
}

std::string zsh_completion(const ProgramHelp& help) {
  std::string names;
  std::string cases;
  for (const CommandHelp& command : help.commands) {
    names += "  " + in_quotes(command.name + ":" + command.about) + "\n";
    cases += fmt::format("{})\n  _arguments{} ;;\n", command.name, zsh_specs(command));
  }
  return fmt::format(R"(#compdef orchard
local -a names=(
{})
if ((CURRENT == 2)); then
  _arguments{} \
    ':command:{{_describe command names}}'
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, zsh_specs(help.program), cases);
}

std::string fish_completion(const ProgramHelp& help) {
  std::string text = "complete -c orchard -f\n" + fish_lines(help.program, "__fish_use_subcommand");
  for (const CommandHelp& command : help.commands) {
    text += fmt::format("complete -c orchard -n __fish_use_subcommand -a {} -d {}\n", command.name,
                        in_quotes(command.about));
    text += fish_lines(command, "__fish_seen_subcommand_from " + command.name);
  }
  return text;
}

}  // namespace orchard::cli
