#include "language/orchestra_facts.hpp"

#include <charconv>
#include <map>

#include "core/strings.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

std::optional<double> number(const Statement& statement, std::size_t input) {
  return input < statement.inputs.size() ? parse_number(statement.inputs[input]) : 0;
}

/// A string as the compiled code holds it, with its quotes and escapes, as opcodes will see it.
std::string unquote(std::string_view quoted) {
  constexpr std::string_view letters = "abfnrtv\"\\";
  constexpr std::string_view meanings = "\a\b\f\n\r\t\v\"\\";
  std::string text;
  for (auto rest = quoted.substr(1, quoted.size() - 2); !rest.empty(); rest.remove_prefix(1)) {
    text += rest[0];
    if (rest[0] != '\\' || rest.size() < 2) continue;
    unsigned code = 0;
    const std::string_view digits = rest.substr(1, 3);
    if (const auto letter = letters.find(rest[1]); letter != std::string_view::npos) {
      text.back() = meanings[letter];
      rest.remove_prefix(1);
    } else if (const char* end = std::from_chars(&rest[1], &digits.back() + 1, code, 8).ptr;
               end != &rest[1]) {
      text.back() = static_cast<char>(code);
      rest.remove_prefix(end - &rest[1]);
    }
  }
  return text;
}

/// Values of the variables that are assigned once, to a constant, such as `Sname = "gain"`.
using Constants = std::map<std::string, std::string>;

void find_constants(const Body& body, bool global, Constants& constants) {
  for (const Statement& statement : body.statements) {
    for (const std::string& output : statement.outputs) {
      if (output.starts_with('g') != global) continue;
      const bool assigns = is_one_of(statement.opcode, {"=", "init", "strcpy"}) &&
                           statement.inputs.size() == 1 && !constants.contains(output);
      const std::string value = assigns ? statement.inputs[0] : "";
      constants[output] = value.starts_with('"') || parse_number(value) ? value : output;
    }
  }
}

/// The header, and the user-defined opcodes that it calls.
std::set<const Body*> header_bodies(const std::vector<Body>& orchestra) {
  std::set<const Body*> reached;
  std::vector<const Body*> waiting{&orchestra.front()};
  while (!waiting.empty()) {
    const Body* body = waiting.back();
    waiting.pop_back();
    if (!reached.insert(body).second) continue;
    for (const Statement& statement : body->statements) {
      if (!statement.calls_user_opcode) continue;
      for (const Body& other : orchestra) {
        if (other.name == statement.opcode) waiting.push_back(&other);
      }
    }
  }
  return reached;
}

bool sends_midi(std::string_view opcode) {
  return starts_with_any(opcode, {"midiout", "midion", "noteon", "outic", "outkc"}) ||
         is_one_of(opcode,
                   {"noteoff", "moscil", "nrpn", "mdelay", "mclock", "mrtmsg", "outiat", "outkat",
                    "outipb", "outkpb", "outipc", "outkpc", "outipat", "outkpat"});
}

bool takes_midi(const Statement& statement) {
  const std::string& opcode = statement.opcode;
  if (is_one_of(opcode, {"massign", "pgmassign"})) return statement.inputs.at(1) != "0";
  return !sends_midi(opcode) &&
         (starts_with_any(opcode, {"midi", "cpsmidib", "ampmidi", "slider", "s16b14", "s32b14"}) ||
          is_one_of(opcode, {"notnum", "veloc", "cpsmidi", "cpstmid", "pchmidi", "pchmidib",
                             "octmidi", "octmidib", "ctrl7", "ctrl14", "ctrl21", "pchbend",
                             "aftouch", "polyaft", "chanctrl"}));
}

class Surveyor {
 public:
  void add(const Statement& statement, bool in_header) {
    const std::string& opcode = statement.opcode;
    if (in_header) note_exported_reads(statement);
    result_.reads_duration |= std::ranges::count(statement.inputs, "p3") > 0 ||
                              std::ranges::count(statement.outputs, "p3") > 0 ||
                              is_one_of(opcode, {"adsr", "xadsr", "p", "pindex", "passign"});
    if (statement.calls_user_opcode) return;
    result_.reads_midi |= takes_midi(statement);
    result_.writes_midi |= sends_midi(opcode);
    if (starts_with_any(opcode, {"chn", "cabbage"})) add_channel(statement, in_header);
    if (opcode == "vco2") add_vco2(statement);
    if (!result_.system_call && reaches_system(opcode)) result_.system_call = statement;

    const bool compiles = is_compiler(opcode);
    const bool sends_score =
        is_one_of(opcode, {"event", "event_i", "scoreline", "scoreline_i", "readscore"});
    result_.compiles_code |= compiles;
    result_.reads_input |= compiles || is_one_of(opcode, {"in", "ins", "inq", "inh", "ino", "inx",
                                                          "in32", "inch", "inrg", "inz"});
    result_.may_end_itself |= opcode == "exitnow" || (sends_score && ends_score(statement));
    result_.changes_locale |= compiles || starts_with_any(opcode, {"dumpk", "readk", "readscore"});
  }

  OrchestraFacts finish() {
    std::erase_if(result_.channels, [&](const Channel& c) { return unusable_.contains(c.name); });
    return std::move(result_);
  }

 private:
  static bool ends_score(const Statement& statement) {
    const std::string& text = statement.inputs.at(0);
    return text.starts_with('"') &&
           std::ranges::any_of(split(std::string_view(text).substr(1), '\n'),
                               [](std::string_view line) { return trim(line).starts_with('e'); });
  }

  void add_vco2(const Statement& statement) {
    const auto mode = number(statement, 2);
    for (int shape = 0; shape <= 12; shape += 2) {
      if (!mode || (static_cast<int>(*mode) & 14) == shape) result_.vco2_modes.insert(shape);
    }
  }

  /// Null if the name is computed.
  Channel* channel(const std::string& argument, char rate) {
    if (argument.size() < 3 || !argument.starts_with('"')) return nullptr;
    const std::string name = unquote(argument);
    const PortType type = rate == 'a'   ? PortType::audio
                          : rate == 'S' ? PortType::text
                                        : PortType::control;
    auto found = std::ranges::find(result_.channels, name, &Channel::name);
    if (found == result_.channels.end()) return &result_.channels.emplace_back(Channel{name, type});
    // Whichever use runs first decides the type, so no port can stand for it.
    if (found->type != type) unusable_.insert(name);
    return &*found;
  }

  void add_channel(const Statement& statement, bool in_header) {
    const std::string& opcode = statement.opcode;
    const char rate = opcode.ends_with("ks") ? 'S'
                      : opcode == "chnmix"   ? 'a'
                                             : statement.variant[0];
    const bool gets_value = is_one_of(opcode, {"cabbageGetValue", "cabbageChanged"}) ||
                            (opcode == "cabbageGet" && statement.inputs.size() == 1);
    if (opcode.starts_with("chnget") || gets_value) {
      Channel* read = channel(statement.inputs.at(0), rate);
      if (read != nullptr) {
        read->is_read = true;
        read->is_read_in_header |= in_header;
      }
      result_.header_reads_computed_names |= in_header && read == nullptr;
    } else if (is_one_of(opcode, {"chnset", "chnsetks", "chnmix", "cabbageSetValue"})) {
      const std::string& name = statement.inputs.at(opcode == "cabbageSetValue" ? 0 : 1);
      if (Channel* written = channel(name, rate)) written->is_written = true;
    } else if (is_one_of(opcode, {"chn_k", "chn_a", "chn_S", "chnexport"})) {
      const bool exports = opcode == "chnexport";
      Channel* declared = channel(statement.inputs.at(0), exports ? rate : opcode.back());
      result_.exports_computed_names |= exports && declared == nullptr;
      if (declared == nullptr) return;
      declare(*declared, statement);
      if (!exports) return;
      declared->is_exported = true;
      exported_[statement.outputs.at(0)] = declared->name;
      // It would fail on finding that we had already made the channel.
      if (!in_header) unusable_.insert(declared->name);
    }
  }

  static void declare(Channel& channel, const Statement& statement) {
    const std::string& mode = statement.inputs.at(1);
    channel.declared_mode |= mode.starts_with('"')
                                 ? (contains(mode, "r") ? 1 : 0) | (contains(mode, "w") ? 2 : 0)
                                 : static_cast<int>(number(statement, 1).value_or(0)) & 3;
    const double kind = number(statement, 2).value_or(0);
    if (kind == 0) return;
    channel.curve = kind == 1 ? Curve::integer : kind == 3 ? Curve::exponential : Curve::linear;
    channel.default_value = number(statement, 3).value_or(0);
    const auto min = number(statement, 4);
    const auto max = number(statement, 5);
    if (min && max && *min < *max) channel.range = Range{*min, *max};
  }

  void note_exported_reads(const Statement& statement) {
    for (const std::string& input : statement.inputs) {
      const auto found = exported_.find(input);
      if (found == exported_.end()) continue;
      std::ranges::find(result_.channels, found->second, &Channel::name)->is_read_in_header = true;
    }
  }

  OrchestraFacts result_;
  std::set<std::string> unusable_;
  std::map<std::string, std::string> exported_;  // variable to channel
};

}  // namespace

bool is_compiler(std::string_view opcode) {
  return is_one_of(opcode, {"compilestr", "compileorc", "compilecsd", "evalstr"});
}

std::vector<Channel> with_controls(std::vector<Channel> channels, const Panel& panel) {
  auto next = channels.begin();
  for (const Panel::Control& control : panel.controls) {
    const Port& port = control.port;
    auto found = std::ranges::find(channels, port.name, &Channel::name);
    if (found == channels.end() && control.is_offered) {
      found = next = channels.insert(next, {port.name, port.type});
    }
    if (found == channels.end() || found->type != port.type || found->control) continue;
    Channel& channel = *found;
    channel.control = port;
    if (port.type == PortType::control && (control.has_default || !channel.range))
      channel.default_value = port.default_value;
    if (!control.is_offered) continue;
    channel.range = port.range;
    if (port.curve != Curve::linear || port.skew != 1) channel.curve = port.curve;
    // Code that reads it by a computed name is not seen to.
    channel.is_read = port.is_input();
    channel.declared_mode = port.is_input() ? 0 : 2;
    std::rotate(next, found, found + 1);
    ++next;
  }
  return channels;
}

OrchestraFacts survey(const std::vector<Body>& orchestra, const Panel& panel) {
  Constants globals;
  for (const Body& body : orchestra) find_constants(body, true, globals);
  const auto in_header = header_bodies(orchestra);

  Surveyor surveyor;
  for (const Body& body : orchestra) {
    Constants locals;
    find_constants(body, false, locals);
    for (Statement statement : body.statements) {
      for (std::string& input : statement.inputs) {
        const Constants& constants = input.starts_with('g') ? globals : locals;
        if (const auto found = constants.find(input); found != constants.end()) {
          input = found->second;
        }
      }
      surveyor.add(statement, in_header.contains(&body));
    }
  }
  OrchestraFacts result = surveyor.finish();
  result.channels = with_controls(std::move(result.channels), panel);
  return result;
}

}  // namespace orchard::csound
