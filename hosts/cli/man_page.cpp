#include <fmt/core.h>

#include "cli/help.hpp"

namespace orchard::cli {
namespace {

constexpr const char* description = R"(.SH DESCRIPTION
{}
.PP
A document is a Csound \fI.csd\fR file, or an \fI.orc\fR with its \fI.sco\fR.
A patch is an \fI.orchard\fR file, which wires documents, single opcodes and native devices together.
A port's address is \fInode\fB.\fIport\fR, or for a lone document the name of its channel.
.PP
A document may not run commands, load native code or open sockets without \fB\-\-allow\-system\fR.
This is no sandbox: Csound is not memory-safe, and can write files.
)";

constexpr const char* ending = R"(.SH EXIT STATUS
0 if all went well, 1 if the input or the run failed, and 2 for wrong usage.
Errors go to standard error as \fIfile\fB:\fIline\fB: \fIcause\fR.
.SH ENVIRONMENT
.TP
.B ORCHARD_LIBRARY
Folders, separated by colons, whose documents and patches can be used as node types.
.TP
.B ORCHARD_CSOUND_LIBRARY
The Csound library to load, in place of the one beside the program or the system's.
.SH FILES
.TP
.I ~/.local/share/orchard/library
Your own node types.
.TP
.I /usr/share/orchard/library
The sounds and effects that come with Orchard.
.TP
.I /usr/share/doc/orchard
The manual.
.SH EXAMPLES
.EX
orchard inspect /usr/share/orchard/library/wind.csd
orchard render /usr/share/orchard/library/wind.csd \e
    \-\-set speed=0.8 \-\-seconds 5 \-o wind.wav
orchard export /usr/share/orchard/library/tube\-screamer.csd \e
    \-\-format lv2 \-\-install
.EE
.SH SEE ALSO
.BR csound (1)
)";

/// Hyphens and quotes must stay ASCII, so that flags can be searched for and pasted.
std::string roff(std::string_view text) {
  std::string out = "\\&";
  for (const char c : text) {
    out += c == '-' ? "\\-" : c == '\'' ? "\\(aq" : c == '\\' ? "\\e" : std::string(1, c);
  }
  return out;
}

std::string bold(std::string_view text) { return "\\fB" + roff(text) + "\\fR"; }
std::string italic(std::string_view text) { return "\\fI" + roff(text) + "\\fR"; }

/// The option's flags, or only its first flag, followed by the name of its value.
std::string heading(const OptionHelp& option, bool shows_all_flags) {
  if (option.flags.empty()) return italic(option.operand);
  std::string text = bold(option.flags.front());
  for (std::size_t i = 1; shows_all_flags && i < option.flags.size(); ++i)
    text += ", " + bold(option.flags[i]);
  return option.value.empty() ? text : text + " " + italic(option.value);
}

std::string synopsis(const CommandHelp& command) {
  std::string text = bold("orchard " + command.name);
  for (const OptionHelp& option : command.options) {
    if (option.is_required) {
      text += " " + heading(option, false);
    } else if (option.flags.empty()) {
      text += " [" + heading(option, false) + "]";
    }
  }
  return text + " [" + italic("OPTION") + "]...\n.br\n";
}

std::string list(const CommandHelp& command) {
  std::string text;
  for (const OptionHelp& option : command.options)
    text += fmt::format(".TP\n{}\n{}.\n", heading(option, true), roff(option.about));
  return text;
}

}  // namespace

std::string man_page(const ProgramHelp& help) {
  std::string text = fmt::format(R"(.TH ORCHARD 1 "" "Orchard {}" "User Commands"
.nh
.ad l
.SH NAME
orchard \- run Csound documents and patches, live or to a file
.SH SYNOPSIS
)",
                                 help.version);
  for (const CommandHelp& command : help.commands) text += synopsis(command);
  text += fmt::format(description, roff(help.program.about));
  text += ".SH OPTIONS\n" + list(help.program) + ".SH COMMANDS\n";
  for (const CommandHelp& command : help.commands)
    text +=
        fmt::format(".SS orchard {}\n{}.\n{}", command.name, roff(command.about), list(command));
  return text + ending;
}

}  // namespace orchard::cli
