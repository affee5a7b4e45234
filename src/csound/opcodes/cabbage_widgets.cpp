// cabbageSet, cabbageGet and cabbageCreate over the widget model, and Cabbage's helpers for paths.
#include <array>
#include <charconv>

#include "core/strings.hpp"
#include "csound/backend/channels.hpp"
#include "csound/opcodes/cabbage.hpp"
#include "language/widget_text.hpp"

namespace orchard::csound {
namespace {

struct WidgetState {
  OPDS header;
  std::array<MYFLT*, 4> arguments;
  double last;
};

WidgetModel& model_of(CSOUND* csound) noexcept { return *Context::of(csound).widgets; }

/// A widget's value lives in its channel.
void pass_on_value(CSOUND* csound, const char* channel, std::string_view arguments) noexcept {
  const auto value = leading_number(arguments);
  double* storage = value ? find_channel(csound, channel, PortType::control) : nullptr;
  if (storage != nullptr) *storage = *value;
}

void append(std::pmr::string& arguments, double number) noexcept {
  std::array<char, 32> digits{};
  char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  arguments.append(std::string_view(digits.data(), end)).push_back(',');
}

/// The channel is argument `first`. Then comes a line of identifiers, or one and its values.
template <unsigned first>
int set_widget(CSOUND* csound, void* opcode) {
  const auto count = static_cast<unsigned>(csound->GetInputArgCnt(opcode));
  if (count < first + 2 || (first == 1 && *argument(opcode, 0) == 0)) return OK;
  WidgetModel& model = model_of(csound);
  const char* channel = text_at(opcode, first);
  const std::string_view identifier = text_at(opcode, first + 1);
  if (count == first + 2) {
    model.set_all(channel, identifier);
    pass_on_value(csound, channel, find_identifier(identifier, "value").value_or(""));
    return OK;
  }
  model.scratch.clear();
  for (unsigned i = first + 2; i < count; ++i) {
    const char type = csound->GetTypeForArg(argument(opcode, i))->varTypeName[0];
    if (type == 'S') {
      model.scratch.append("\"").append(text_at(opcode, i)).append("\",");
    } else if (type == '[') {
      for (const double number : array_at<MYFLT>(opcode, i)) append(model.scratch, number);
    } else {
      append(model.scratch, *argument(opcode, i));
    }
  }
  if (!model.scratch.empty()) model.scratch.pop_back();
  model.set(channel, identifier, model.scratch);
  if (identifier == "value") pass_on_value(csound, channel, model.scratch);
  return OK;
}

/// The arguments of the identifier that the last two inputs name.
std::string_view stored(CSOUND* csound, void* opcode) noexcept {
  const auto first = static_cast<unsigned>(csound->GetOutputArgCnt(opcode));
  WidgetModel& model = model_of(csound);
  const char* channel = text_at(opcode, first);
  const std::string_view identifier = text_at(opcode, first + 1);
  if (identifier == "value" || identifier == "range") {
    if (const double* value = find_channel(csound, channel, PortType::control)) {
      model.scratch.clear();
      append(model.scratch, *value);
      model.set(channel, "value", *argument_at(model.scratch, 0));
    }
  }
  return model.get(channel, identifier);
}

int get_number(CSOUND* csound, void* opcode) {
  const double value = leading_number(argument_at(stored(csound, opcode), 0)).value_or(0);
  *argument(opcode, 0) = value;
  if (csound->GetOutputArgCnt(opcode) > 1) {
    *argument(opcode, 1) =
        std::exchange(static_cast<WidgetState*>(opcode)->last, value) != value ? 1 : 0;
  }
  return OK;
}

int get_text(CSOUND* csound, void* opcode) {
  write_text(csound, argument(opcode, 0), argument_at(stored(csound, opcode), 0).value_or(""));
  return OK;
}

std::size_t count_arguments(std::string_view arguments) noexcept {
  std::size_t count = 0;
  while (next_argument(arguments)) ++count;
  return count;
}

int get_numbers(CSOUND* csound, void* opcode) {
  std::string_view arguments = stored(csound, opcode);
  // A colour has four numbers, and is opaque unless it says otherwise.
  const bool is_colour = contains(text_at(opcode, 2), "olour");
  resize_array(csound, opcode, 0, is_colour ? 4 : count_arguments(arguments));
  const auto numbers = array_at<MYFLT>(opcode, 0);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    numbers[i] = leading_number(next_argument(arguments)).value_or(is_colour && i == 3 ? 255 : 0);
  }
  return OK;
}

int get_texts(CSOUND* csound, void* opcode) {
  std::string_view arguments = stored(csound, opcode);
  resize_array(csound, opcode, 0, count_arguments(arguments));
  for (STRINGDAT& text : array_at<STRINGDAT>(opcode, 0)) {
    write_text(csound, reinterpret_cast<double*>(&text), *next_argument(arguments));
  }
  return OK;
}

int create(CSOUND* csound, void* opcode) {
  const Context& context = Context::of(csound);
  WidgetModel& model = *context.widgets;
  const std::string_view channel = model.create(text_at(opcode, 0), text_at(opcode, 1));
  if (channel.empty()) return OK;
  model.scratch = channel;
  pass_on_value(csound, model.scratch.c_str(), model.get(channel, "value"));
  if (context.start_values == nullptr) return OK;

  // The header runs on the control thread, and what it makes becomes a port.
  const std::size_t known = model.created.controls.size();
  model.created.add_widget(text_at(opcode, 0), text_at(opcode, 1), {});
  for (const Panel::Control& control : std::span(model.created.controls).subspan(known)) {
    if (!control.is_offered) continue;
    const Port& port = control.port;
    find_channel(csound, port.name.c_str(), port.type);
    preset_channel(context, port.name.c_str(), port.type, port.default_value);
  }
  return OK;
}

/// Those of every widget, or of the widgets that have all the identifiers of an input.
int get_channels(CSOUND* csound, void* opcode) {
  WidgetModel& model = model_of(csound);
  const auto matches = [&](std::string_view channel) {
    std::string_view wanted = csound->GetInputArgCnt(opcode) > 0 ? text_at(opcode, 1) : "";
    while (const auto next = next_identifier(wanted)) {
      if (argument_at(model.get(channel, next->name), 0) != argument_at(next->arguments, 0))
        return false;
    }
    return true;
  };
  resize_array(csound, opcode, 0, std::ranges::count_if(model.channels(), matches));
  STRINGDAT* next = array_at<STRINGDAT>(opcode, 0).data();
  for (const auto& channel : model.channels()) {
    if (matches(channel)) write_text(csound, reinterpret_cast<double*>(next++), channel);
  }
  return OK;
}

enum class Piece { folder, name, stem, extension };

template <Piece piece>
int cut_path(CSOUND* csound, void* opcode) {
  const std::string_view path = text_at(opcode, 1);
  const std::size_t start = path.find_last_of("/\\") + 1;
  const std::string_view name = path.substr(start);
  const std::size_t dot = std::min(name.rfind('.'), name.size());
  const std::array pieces{path.substr(0, std::max<std::size_t>(start, 1) - 1), name,
                          name.substr(0, dot), name.substr(dot)};
  write_text(csound, argument(opcode, 0), pieces[static_cast<std::size_t>(piece)]);
  return OK;
}

constexpr std::size_t widget_bytes = sizeof(WidgetState);
constexpr std::size_t many = sizeof(OPDS) + VARGMAX * sizeof(MYFLT*);

constexpr std::array<Signature, 19> widget_signatures{{
    {"cabbageSet.iS", "", "SW", many, set_widget<0>, nullptr},
    {"cabbageSet.i", "", "SSN", many, set_widget<0>, nullptr},
    {"cabbageSet.line", "", "kSS", widget_bytes, set_widget<1>, set_widget<1>},
    {"cabbageSet.k", "", "kSSM", many, set_widget<1>, set_widget<1>},
    {"cabbageSet.list", "", "kSSk[]", widget_bytes, set_widget<1>, set_widget<1>},
    {"cabbageSet.kS", "", "kSW", many, set_widget<1>, set_widget<1>},
    {"cabbageGet.list", "k[]", "SS", widget_bytes, get_numbers, get_numbers},
    {"cabbageGet.listi", "i[]", "SS", widget_bytes, get_numbers, nullptr},
    {"cabbageGet.listS", "S[]", "SS", widget_bytes, get_texts, get_texts},
    {"cabbageGet.one", "k", "SS", widget_bytes, get_number, get_number},
    {"cabbageGet.onek", "kk", "SS", widget_bytes, get_number, get_number},
    {"cabbageGet.onei", "i", "SS", widget_bytes, get_number, nullptr},
    {"cabbageGet.oneS", "S", "SS", widget_bytes, get_text, get_text},
    {"cabbageCreate", "", "SS", widget_bytes, create, nullptr},
    {"cabbageGetWidgetChannels", "S[]", "W", many, get_channels, nullptr},
    {"cabbageGetFilePath", "S", "S", widget_bytes, cut_path<Piece::folder>,
     cut_path<Piece::folder>},
    {"cabbageGetFilename", "S", "S", widget_bytes, cut_path<Piece::name>, cut_path<Piece::name>},
    {"cabbageGetFileNoExtension", "S", "S", widget_bytes, cut_path<Piece::stem>,
     cut_path<Piece::stem>},
    {"cabbageGetFileExtension", "S", "S", widget_bytes, cut_path<Piece::extension>,
     cut_path<Piece::extension>},
}};

}  // namespace

std::span<const Signature> cabbage_widget_opcodes() { return widget_signatures; }

}  // namespace orchard::csound
