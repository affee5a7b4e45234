// cabbageGetValue, cabbageSetValue and cabbageChanged, which need only channels.
#include <array>
#include <functional>

#include "csound/backend/channels.hpp"
#include "csound/opcodes/cabbage.hpp"

namespace orchard::csound {
namespace {

struct ValueState {
  OPDS header;
  std::array<MYFLT*, 5> arguments;
  double* channel;  // kept if its name is a constant
  double last;
  bool is_first;
  AUXCH lasts;  // one for each name in a list
};

ValueState& state_of(void* opcode) noexcept { return *static_cast<ValueState*>(opcode); }
unsigned outputs_of(void* opcode) noexcept { return state_of(opcode).header.optext->t.outArgCount; }

/// The channel that the first input names, or null if that has another type.
double* channel_of(CSOUND* csound, void* opcode, PortType type) noexcept {
  ValueState& state = state_of(opcode);
  if (state.channel != nullptr) return state.channel;
  double* found = find_channel(csound, text_at(opcode, outputs_of(opcode)), type);
  if (csound->GetInputArgName(opcode, 0)[0] == '"') state.channel = found;
  return found;
}

/// A number that changes when the channel does.
double mark_of(const double* channel, PortType type) noexcept {
  if (channel == nullptr) return 0;
  if (type == PortType::control) return *channel;
  return static_cast<double>(std::hash<std::string_view>()(read_text(channel)) >> 12U);
}

void copy(CSOUND* csound, const double* from, double* to, PortType type) noexcept {
  if (from == nullptr || to == nullptr) return;
  if (type == PortType::control) *to = *from;
  if (type == PortType::text) write_text(csound, to, read_text(from));
}

template <PortType type>
int get(CSOUND* csound, void* opcode) {
  ValueState& state = state_of(opcode);
  const double* channel = channel_of(csound, opcode, type);
  copy(csound, channel, argument(opcode, 0), type);
  if (outputs_of(opcode) == 1) return OK;
  const double mark = mark_of(channel, type);
  *argument(opcode, 1) = std::exchange(state.last, mark) != mark ? 1 : 0;
  if (std::exchange(state.is_first, false)) *argument(opcode, 1) = 1;
  return OK;
}

template <PortType type>
int start_getting(CSOUND* csound, void* opcode) {
  get<type>(csound, opcode);
  if (outputs_of(opcode) == 1) return OK;
  *argument(opcode, 1) = 0;
  // An optional input asks for a trigger in the first period. For a string that is the default, so
  // that a file named before the start is loaded.
  ValueState& state = state_of(opcode);
  state.is_first = state.header.optext->t.inlist->count > 1 && *argument(opcode, 3) != 0 &&
                   (type == PortType::control || *text_at(opcode, 0) != '\0');
  return OK;
}

template <PortType type>
int set_channel(CSOUND* csound, void* opcode) {
  if (csound->GetInputArgCnt(opcode) > 2 && *argument(opcode, 2) == 0) return OK;
  copy(csound, argument(opcode, 1), channel_of(csound, opcode, type), type);
  return OK;
}

/// Calls `call_scope(index, channel, type, last)` for each name in the first input.
template <typename CsoundCallScope>
void for_each_name(CSOUND* csound, void* opcode, CsoundCallScope call_scope) noexcept {
  const auto names = array_at<STRINGDAT>(opcode, outputs_of(opcode));
  const AUXCH& lasts = state_of(opcode).lasts;
  for (std::size_t i = 0; i < std::min(names.size(), lasts.size / sizeof(double)); ++i) {
    const char* name = names[i].data != nullptr ? names[i].data : "";
    PortType type = PortType::control;
    double* channel = find_channel(csound, name, type);
    if (channel == nullptr) channel = find_channel(csound, name, type = PortType::text);
    call_scope(i, channel, type, static_cast<double*>(lasts.auxp)[i]);
  }
}

void start_list(CSOUND* csound, void* opcode) noexcept {
  const std::size_t count = array_at<STRINGDAT>(opcode, outputs_of(opcode)).size();
  csound->AuxAlloc(csound, std::max<std::size_t>(count, 1) * sizeof(double),
                   &state_of(opcode).lasts);
  for_each_name(csound, opcode,
                [](std::size_t, const double* channel, PortType type, double& last) {
                  last = mark_of(channel, type);
                });
}

template <PortType wanted>
int get_list(CSOUND* csound, void* opcode) {
  using Item = std::conditional_t<wanted == PortType::text, STRINGDAT, MYFLT>;
  const auto values = array_at<Item>(opcode, 0);
  const auto triggers = outputs_of(opcode) > 1 ? array_at<MYFLT>(opcode, 1) : std::span<MYFLT>();
  for_each_name(csound, opcode,
                [&](std::size_t i, const double* channel, PortType type, double& last) {
                  if (type != wanted || i >= values.size()) return;
                  copy(csound, channel, reinterpret_cast<double*>(&values[i]), type);
                  const double mark = mark_of(channel, type);
                  if (i < triggers.size()) triggers[i] = std::exchange(last, mark) != mark ? 1 : 0;
                });
  return OK;
}

template <PortType type>
int start_getting_list(CSOUND* csound, void* opcode) {
  const auto names = array_at<STRINGDAT>(opcode, outputs_of(opcode));
  for (unsigned i = 0; i < outputs_of(opcode); ++i) resize_array(csound, opcode, i, names.size());
  for (const STRINGDAT& name : names) {
    if (name.data != nullptr) find_channel(csound, name.data, type);
  }
  start_list(csound, opcode);
  return get_list<type>(csound, opcode);
}

/// With a threshold, mode 0 fires on rising through it, 1 on falling, and 2 on both. Mode 3 fires
/// on any change, and in the first period.
template <bool gives_name>
int changed(CSOUND* csound, void* opcode) {
  const bool has_threshold = csound->GetInputArgCnt(opcode) > 1;
  const double threshold = has_threshold ? *argument(opcode, 3) : 0;
  const double mode = has_threshold ? *argument(opcode, 4) : 3;
  const bool is_first =
      std::exchange(state_of(opcode).is_first, false) && has_threshold && mode == 3;
  *argument(opcode, 1) = 0;
  for_each_name(
      csound, opcode, [&](std::size_t i, const double* channel, PortType type, double& last) {
        const double now = mark_of(channel, type);
        const double before = std::exchange(last, now);
        const bool rises = before <= threshold && now > threshold && mode != 1;
        const bool falls = before >= threshold && now < threshold && mode != 0;
        const bool fires = mode == 3 || type == PortType::text ? now != before : rises || falls;
        if (!fires && !(is_first && i == 0)) return;
        *argument(opcode, 1) = 1;
        if (gives_name) {
          copy(csound, reinterpret_cast<double*>(&array_at<STRINGDAT>(opcode, 2)[i]),
               argument(opcode, 0), PortType::text);
        } else {
          *argument(opcode, 0) = static_cast<double>(i);
        }
      });
  return OK;
}

template <bool gives_name>
int start_watching(CSOUND* csound, void* opcode) {
  start_list(csound, opcode);
  state_of(opcode).is_first = true;
  if (!gives_name) return OK;
  // Makes room for the longest name now.
  for (STRINGDAT& name : array_at<STRINGDAT>(opcode, 2)) {
    copy(csound, reinterpret_cast<double*>(&name), argument(opcode, 0), PortType::text);
  }
  write_text(csound, argument(opcode, 0), "");
  return OK;
}

constexpr PortType number_channel = PortType::control;
constexpr PortType text_channel = PortType::text;
constexpr std::size_t value_bytes = sizeof(ValueState);

// The survey takes a channel's type from the letter after the dot.
constexpr std::array<Signature, 21> value_signatures{{
    {"cabbageSetValue.i", "", "Si", value_bytes, set_channel<number_channel>, nullptr},
    {"cabbageSetValue.k", "", "SkP", value_bytes, nullptr, set_channel<number_channel>},
    {"cabbageSetValue.S", "", "SS", value_bytes, set_channel<text_channel>, nullptr},
    {"cabbageSetValue.Sk", "", "SSk", value_bytes, nullptr, set_channel<text_channel>},
    {"cabbageGetValue.k", "k", "S", value_bytes, start_getting<number_channel>,
     get<number_channel>},
    {"cabbageGetValue.list", "k[]", "S[]", value_bytes, start_getting_list<number_channel>,
     get_list<number_channel>},
    {"cabbageGetValue.i", "i", "S", value_bytes, start_getting<number_channel>, nullptr},
    {"cabbageGetValue.kk", "kk", "So", value_bytes, start_getting<number_channel>,
     get<number_channel>},
    {"cabbageGetValue.lists", "k[]k[]", "S[]", value_bytes, start_getting_list<number_channel>,
     get_list<number_channel>},
    {"cabbageGetValue.S", "S", "S", value_bytes, start_getting<text_channel>, get<text_channel>},
    {"cabbageGetValue.listS", "S[]", "S[]", value_bytes, start_getting_list<text_channel>,
     get_list<text_channel>},
    {"cabbageGetValue.Sk", "Sk", "Sj", value_bytes, start_getting<text_channel>, get<text_channel>},
    {"cabbageGetValue.listsS", "S[]k[]", "S[]", value_bytes, start_getting_list<text_channel>,
     get_list<text_channel>},
    {"cabbageChanged.name", "Sk", "S[]", value_bytes, start_watching<true>, changed<true>},
    {"cabbageChanged.index", "kk", "S[]", value_bytes, start_watching<false>, changed<false>},
    {"cabbageChanged.indexk", "kk", "S[]kJ", value_bytes, start_watching<false>, changed<false>},
    {"cabbageChanged.namek", "Sk", "S[]kJ", value_bytes, start_watching<true>, changed<true>},
    {"cabbageGet.Sk", "Sk", "S", value_bytes, start_getting<text_channel>, get<text_channel>},
    {"cabbageGet.S", "S", "S", value_bytes, start_getting<text_channel>, get<text_channel>},
    {"cabbageGet.kk", "kk", "S", value_bytes, start_getting<number_channel>, get<number_channel>},
    {"cabbageGet.k", "k", "S", value_bytes, start_getting<number_channel>, get<number_channel>},
}};

}  // namespace

std::span<const Signature> cabbage_value_opcodes() { return value_signatures; }

}  // namespace orchard::csound
