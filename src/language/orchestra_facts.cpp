#include "language/orchestra_facts.hpp"

#include <map>

#include "core/strings.hpp"
#include "language/opcode_traits.hpp"
#include "language/queries.hpp"

namespace orchard::csound {
namespace {

std::optional<double> number(const Statement& statement, std::size_t input) {
  return input < statement.inputs.size() ? parse_number(statement.inputs[input]) : 0;
}

/// Compiled code holds a string with its quotes and escapes. This gives what opcodes will see.
std::string unquote(std::string_view quoted) {
  return decode_escapes(quoted.substr(1, quoted.size() - 2));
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

class FactCollector {
 public:
  void add(const Statement& statement, bool in_header) {
    using enum OpcodeTrait;
    const OpcodeTraits traits = opcode_traits(statement.opcode);
    if (in_header) note_exported_reads(statement);
    result_.reads_duration |= std::ranges::count(statement.inputs, "p3") > 0 ||
                              std::ranges::count(statement.outputs, "p3") > 0 ||
                              traits.has(reads_duration);
    if (statement.calls_user_opcode) return;
    result_.reads_midi |=
        traits.has(reads_midi) || (traits.has(assigns_midi) && statement.inputs.at(1) != "0");
    result_.writes_midi |= traits.has(writes_midi);
    add_channel(statement, traits, in_header);
    if (statement.opcode == "vco2") add_vco2(statement);
    if (!result_.system_call && traits.has(reaches_system)) result_.system_call = statement;

    // Code that is compiled later may read the input, and compiling it changes the locale.
    const bool compiles = traits.has(compiles_code);
    result_.compiles_code |= compiles;
    result_.reads_input |= compiles || traits.has(reads_audio_input);
    result_.changes_locale |= compiles || traits.has(changes_locale);
    result_.may_end_itself |=
        traits.has(ends_performance) || (traits.has(sends_score) && ends_score(statement));
  }

  OrchestraFacts finish() {
    std::erase_if(result_.channels, [&](const Channel& c) { return unusable_.contains(c.name); });
    return std::move(result_);
  }

 private:
  static bool ends_score(const Statement& statement) {
    const std::string& text = statement.inputs.at(0);
    return text.starts_with('"') && has_end_statement(unquote(text), Dialect::score);
  }

  void add_vco2(const Statement& statement) {
    const auto mode = number(statement, 2);
    for (int shape = 0; shape <= 12; shape += 2) {
      if (!mode || (static_cast<int>(*mode) & 14) == shape) result_.vco2_modes.insert(shape);
    }
  }

  /// Finds or adds the channel that an argument names. Gives null if the name is computed.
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

  void add_channel(const Statement& statement, const OpcodeTraits& traits, bool in_header) {
    const std::string& opcode = statement.opcode;
    const char rate = opcode.ends_with("ks") ? 'S'
                      : opcode == "chnmix"   ? 'a'
                                             : statement.variant[0];
    // With a second input, cabbageGet reads one of a widget's identifiers instead of its channel.
    if (traits.has(OpcodeTrait::reads_channel) ||
        (opcode == "cabbageGet" && statement.inputs.size() == 1)) {
      Channel* read = channel(statement.inputs.at(0), rate);
      if (read != nullptr) {
        read->is_read = true;
        read->is_read_in_header |= in_header;
      }
      result_.header_reads_computed_names |= in_header && read == nullptr;
    } else if (traits.has(OpcodeTrait::writes_channel)) {
      const std::string& name = statement.inputs.at(opcode == "cabbageSetValue" ? 0 : 1);
      if (Channel* written = channel(name, rate)) written->is_written = true;
    } else if (traits.has(OpcodeTrait::declares_channel)) {
      const bool exports = opcode == "chnexport";
      Channel* declared = channel(statement.inputs.at(0), exports ? rate : opcode.back());
      result_.exports_computed_names |= exports && declared == nullptr;
      if (declared == nullptr) return;
      declare(*declared, statement);
      if (!exports) return;
      declared->is_exported = true;
      exported_[statement.outputs.at(0)] = declared->name;
      // chnexport fails if its channel exists, and a port's channel exists before any note starts.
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
  std::set<std::string> unusable_;               // channels that cannot be ports
  std::map<std::string, std::string> exported_;  // variable to channel
};

}  // namespace

bool is_compiler(std::string_view opcode) {
  return opcode_traits(opcode).has(OpcodeTrait::compiles_code);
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
    // The panel decides the direction, since the code may read the channel by a computed name.
    channel.is_read = port.is_input();
    channel.declared_mode = port.is_input() ? 0 : 2;
    std::rotate(next, found, found + 1);
    ++next;
  }
  return channels;
}

OrchestraFacts find_orchestra_facts(const std::vector<Body>& orchestra, const Panel& panel) {
  Constants globals;
  for (const Body& body : orchestra) find_constants(body, true, globals);
  const auto in_header = header_bodies(orchestra);

  FactCollector collector;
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
      collector.add(statement, in_header.contains(&body));
    }
  }
  OrchestraFacts result = collector.finish();
  result.channels = with_controls(std::move(result.channels), panel);
  return result;
}

}  // namespace orchard::csound
