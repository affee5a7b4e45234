#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "language/panel.hpp"
#include "orchard/port.hpp"

namespace orchard::csound {

/// One compiled line, after macros and expressions have been expanded.
struct Statement {
  std::string opcode;
  std::string variant;  ///< "k" in chnget.k
  std::vector<std::string> outputs;
  std::vector<std::string> inputs;  ///< names, numbers, and strings in their quotes
  int line = 0;
  bool calls_user_opcode = false;
};

/// The header, an instrument or a user-defined opcode. The header comes first.
struct Body {
  std::string name;
  std::vector<Statement> statements;
};

/// A named channel, as far as the code shows it.
struct Channel {
  std::string name;
  PortType type = PortType::control;
  bool is_read = false;
  bool is_written = false;
  int declared_mode = 0;  ///< 1 in, 2 out, 3 both
  bool is_exported = false;
  bool is_read_in_header = false;
  double default_value = 0;
  std::optional<Range> range = {};
  Curve curve = Curve::linear;
  std::optional<Port> control = {};  ///< as a tag or a widget describes it
};

/// What an orchestra needs from its host, known before any of it has run.
struct OrchestraFacts {
  std::vector<Channel> channels;
  std::optional<Statement> system_call;  ///< the first statement that needs --allow-system
  std::set<int> vco2_modes;              ///< the waveforms for which vco2 will need tables
  bool header_reads_computed_names = false;
  bool exports_computed_names = false;
  bool reads_input = false;
  bool compiles_code = false;
  bool may_end_itself = false;
  bool changes_locale = false;
  bool reads_midi = false;
  bool writes_midi = false;
  bool reads_duration = false;  ///< Some instrument reads or sets its p3.
};

/// Whether the opcode compiles code while it plays.
bool is_compiler(std::string_view opcode);

/// Reads the facts from compiled code, and adds the panel's controls to its channels. [control]
OrchestraFacts find_orchestra_facts(const std::vector<Body>& orchestra, const Panel& panel);

/// Puts the panel's controls first, in its order, with its ranges. Where the code gives a channel
/// another type, the code's type is kept. [control]
std::vector<Channel> with_controls(std::vector<Channel> channels, const Panel& panel);

}  // namespace orchard::csound
