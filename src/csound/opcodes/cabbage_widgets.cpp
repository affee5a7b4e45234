// cabbageSet, cabbageGet and cabbageCreate over the widget model, and Cabbage's helpers for paths.
#include <array>
#include <charconv>
#include <utility>

#include "core/strings.hpp"
#include "csound/opcodes/cabbage.hpp"
#include "csound/opcodes/widget_model.hpp"
#include "language/widget_text.hpp"

namespace orchard::csound {
namespace {

constexpr int widget_arguments = 4;

WidgetModel& model_of(const Call& call) noexcept {
  return static_cast<WidgetModel&>(call.panel_state());
}

/// Writes a widget's new value to its channel, where the value is kept.
void pass_on_value(const Call& call, const char* channel, std::string_view arguments) noexcept {
  const auto value = leading_number(arguments);
  double* storage = value ? call.channel(channel, PortType::control) : nullptr;
  if (storage != nullptr) *storage = *value;
}

void append(std::pmr::string& arguments, double number) noexcept {
  std::array<char, 32> digits{};
  char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  arguments.append(std::string_view(digits.data(), end)).push_back(',');
}

/// The channel is argument `first`. Then comes a line of identifiers, or one and its values.
template <unsigned first>
void set_widget(const Call& call) noexcept {
  const auto count = static_cast<unsigned>(call.input_count());
  if (count < first + 2 || (first == 1 && *call.at(0) == 0)) return;
  WidgetModel& model = model_of(call);
  const char* channel = call.text(first);
  const std::string_view identifier = call.text(first + 1);
  if (count == first + 2) {
    model.set_all(channel, identifier);
    pass_on_value(call, channel, find_identifier(identifier, "value").value_or(""));
    return;
  }
  model.scratch.clear();
  for (unsigned i = first + 2; i < count; ++i) {
    const char type = call.type(i);
    if (type == 'S') {
      model.scratch.append("\"").append(call.text(i)).append("\",");
    } else if (type == '[') {
      const ArrayMembers numbers = call.members(i);
      for (std::size_t k = 0; k < numbers.count; ++k) append(model.scratch, *numbers[k]);
    } else {
      append(model.scratch, *call.at(i));
    }
  }
  if (!model.scratch.empty()) model.scratch.pop_back();
  model.set(channel, identifier, model.scratch);
  if (identifier == "value") pass_on_value(call, channel, model.scratch);
}

/// The arguments of the identifier that the last two inputs name.
std::string_view stored(const Call& call) noexcept {
  const auto first = static_cast<unsigned>(call.output_count());
  WidgetModel& model = model_of(call);
  const char* channel = call.text(first);
  const std::string_view identifier = call.text(first + 1);
  if (identifier == "value" || identifier == "range") {
    if (const double* value = call.channel(channel, PortType::control)) {
      model.scratch.clear();
      append(model.scratch, *value);
      model.set(channel, "value", *argument_at(model.scratch, 0));
    }
  }
  return model.get(channel, identifier);
}

void get_number(const Call& call) noexcept {
  const double value = leading_number(argument_at(stored(call), 0)).value_or(0);
  *call.at(0) = value;
  if (call.output_count() > 1) {
    *call.at(1) = std::exchange(call.state<double>(widget_arguments), value) != value ? 1 : 0;
  }
}

void get_text(const Call& call) noexcept {
  call.write_text(call.at(0), argument_at(stored(call), 0).value_or(""));
}

std::size_t count_arguments(std::string_view arguments) noexcept {
  std::size_t count = 0;
  while (next_argument(arguments)) ++count;
  return count;
}

void get_numbers(const Call& call) noexcept {
  std::string_view arguments = stored(call);
  // A colour has four numbers, and is opaque unless it says otherwise.
  const bool is_colour = contains(call.text(2), "olour");
  call.resize_array(0, is_colour ? 4 : count_arguments(arguments));
  const ArrayMembers numbers = call.members(0);
  for (std::size_t i = 0; i < numbers.count; ++i) {
    *numbers[i] = leading_number(next_argument(arguments)).value_or(is_colour && i == 3 ? 255 : 0);
  }
}

void get_texts(const Call& call) noexcept {
  std::string_view arguments = stored(call);
  call.resize_array(0, count_arguments(arguments));
  const ArrayMembers texts = call.members(0);
  for (std::size_t i = 0; i < texts.count; ++i) {
    call.write_text(texts[i], *next_argument(arguments));
  }
}

void create(const Call& call) {
  WidgetModel& model = model_of(call);
  const std::string_view channel = model.create(call.text(0), call.text(1));
  if (channel.empty()) return;
  model.scratch = channel;
  pass_on_value(call, model.scratch.c_str(), model.get(channel, "value"));
  if (!call.is_in_header()) return;

  // The header runs on the control thread, and what it makes becomes a port.
  const std::size_t known = model.created.controls.size();
  model.created.add_widget(call.text(0), call.text(1), {});
  for (const Panel::Control& control : std::span(model.created.controls).subspan(known)) {
    if (!control.is_offered) continue;
    const Port& port = control.port;
    call.channel(port.name.c_str(), port.type);
    call.preset_channel(port.name.c_str(), port.type, port.default_value);
  }
}

/// Gives the channels of every widget, or of the widgets that have all the identifiers of an input.
void get_channels(const Call& call) noexcept {
  WidgetModel& model = model_of(call);
  const auto matches = [&](std::string_view channel) {
    std::string_view wanted = call.input_count() > 0 ? call.text(1) : "";
    while (const auto next = next_identifier(wanted)) {
      if (argument_at(model.get(channel, next->name), 0) != argument_at(next->arguments, 0))
        return false;
    }
    return true;
  };
  call.resize_array(0, std::ranges::count_if(model.channels(), matches));
  const ArrayMembers results = call.members(0);
  std::size_t count = 0;
  for (const auto& channel : model.channels()) {
    if (matches(channel)) call.write_text(results[count++], channel);
  }
}

enum class Piece { folder, name, stem, extension };

template <Piece piece>
void cut_path(const Call& call) noexcept {
  const std::string_view path = call.text(1);
  const std::size_t start = path.find_last_of("/\\") + 1;
  const std::string_view name = path.substr(start);
  const std::size_t dot = std::min(name.rfind('.'), name.size());
  const std::array pieces{path.substr(0, std::max<std::size_t>(start, 1) - 1), name,
                          name.substr(0, dot), name.substr(dot)};
  call.write_text(call.at(0), pieces[static_cast<std::size_t>(piece)]);
}

// The only state is the last value that `get_number` gave.
constexpr std::array<OpcodeDefinition, 19> widget_signatures{{
    {"cabbageSet.iS", "", "SW", OpcodeDefinition::any_count, 0, opcode_function<set_widget<0>>,
     nullptr},
    {"cabbageSet.i", "", "SSN", OpcodeDefinition::any_count, 0, opcode_function<set_widget<0>>,
     nullptr},
    {"cabbageSet.line", "", "kSS", widget_arguments, sizeof(double), opcode_function<set_widget<1>>,
     opcode_function<set_widget<1>>},
    {"cabbageSet.k", "", "kSSM", OpcodeDefinition::any_count, 0, opcode_function<set_widget<1>>,
     opcode_function<set_widget<1>>},
    {"cabbageSet.list", "", "kSSk[]", widget_arguments, sizeof(double),
     opcode_function<set_widget<1>>, opcode_function<set_widget<1>>},
    {"cabbageSet.kS", "", "kSW", OpcodeDefinition::any_count, 0, opcode_function<set_widget<1>>,
     opcode_function<set_widget<1>>},
    {"cabbageGet.list", "k[]", "SS", widget_arguments, sizeof(double), opcode_function<get_numbers>,
     opcode_function<get_numbers>},
    {"cabbageGet.listi", "i[]", "SS", widget_arguments, sizeof(double),
     opcode_function<get_numbers>, nullptr},
    {"cabbageGet.listS", "S[]", "SS", widget_arguments, sizeof(double), opcode_function<get_texts>,
     opcode_function<get_texts>},
    {"cabbageGet.one", "k", "SS", widget_arguments, sizeof(double), opcode_function<get_number>,
     opcode_function<get_number>},
    {"cabbageGet.onek", "kk", "SS", widget_arguments, sizeof(double), opcode_function<get_number>,
     opcode_function<get_number>},
    {"cabbageGet.onei", "i", "SS", widget_arguments, sizeof(double), opcode_function<get_number>,
     nullptr},
    {"cabbageGet.oneS", "S", "SS", widget_arguments, sizeof(double), opcode_function<get_text>,
     opcode_function<get_text>},
    {"cabbageCreate", "", "SS", widget_arguments, sizeof(double), opcode_function<create>, nullptr},
    {"cabbageGetWidgetChannels", "S[]", "W", OpcodeDefinition::any_count, 0,
     opcode_function<get_channels>, nullptr},
    {"cabbageGetFilePath", "S", "S", widget_arguments, sizeof(double),
     opcode_function<cut_path<Piece::folder>>, opcode_function<cut_path<Piece::folder>>},
    {"cabbageGetFilename", "S", "S", widget_arguments, sizeof(double),
     opcode_function<cut_path<Piece::name>>, opcode_function<cut_path<Piece::name>>},
    {"cabbageGetFileNoExtension", "S", "S", widget_arguments, sizeof(double),
     opcode_function<cut_path<Piece::stem>>, opcode_function<cut_path<Piece::stem>>},
    {"cabbageGetFileExtension", "S", "S", widget_arguments, sizeof(double),
     opcode_function<cut_path<Piece::extension>>, opcode_function<cut_path<Piece::extension>>},
}};

}  // namespace

std::span<const OpcodeDefinition> cabbage_widget_opcodes() { return widget_signatures; }

}  // namespace orchard::csound
