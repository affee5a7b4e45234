// cabbageGetValue, cabbageSetValue and cabbageChanged, which need only channels.
#include <array>
#include <functional>
#include <utility>

#include "csound/opcodes/cabbage.hpp"

namespace orchard::csound {
namespace {

constexpr int value_arguments = 5;

struct ValueState {
  double* channel;  // kept if its name is a literal
  double last_mark;
  bool is_first;
  NoteMemory last_marks;  // one for each name in a list
};

ValueState& state_of(const Call& call) noexcept { return call.state<ValueState>(value_arguments); }

/// The channel that the first input names, or null if that has another type.
double* channel_of(const Call& call, PortType type) noexcept {
  ValueState& state = state_of(call);
  if (state.channel != nullptr) return state.channel;
  double* found = call.channel(call.text(call.output_count()), type);
  if (call.is_literal_text(0)) state.channel = found;
  return found;
}

/// A number that changes when the channel does: its value, or a hash of its text.
double mark_of(const double* channel, PortType type) noexcept {
  if (channel == nullptr) return 0;
  if (type == PortType::control) return *channel;
  return static_cast<double>(std::hash<std::string_view>()(Call::text_in(channel)) >> 12U);
}

void copy(const Call& call, const double* from, double* to, PortType type) noexcept {
  if (from == nullptr || to == nullptr) return;
  if (type == PortType::control) *to = *from;
  if (type == PortType::text) call.write_text(to, Call::text_in(from));
}

template <PortType type>
void get(const Call& call) noexcept {
  ValueState& state = state_of(call);
  const double* channel = channel_of(call, type);
  copy(call, channel, call.at(0), type);
  if (call.output_count() == 1) return;
  const double mark = mark_of(channel, type);
  *call.at(1) = std::exchange(state.last_mark, mark) != mark ? 1 : 0;
  if (std::exchange(state.is_first, false)) *call.at(1) = 1;
}

template <PortType type>
void start_getting(const Call& call) noexcept {
  get<type>(call);
  if (call.output_count() == 1) return;
  *call.at(1) = 0;
  // An optional input asks for a trigger in the first period. For a string that is the default, so
  // that a file named before the start is loaded.
  state_of(call).is_first = call.filled_input_count() > 1 && *call.at(3) != 0 &&
                            (type == PortType::control || *call.text(0) != '\0');
}

template <PortType type>
void set_channel(const Call& call) noexcept {
  if (call.input_count() > 2 && *call.at(2) == 0) return;
  copy(call, call.at(1), channel_of(call, type), type);
}

/// Calls `visit(index, channel, type, last_mark)` for each name in the first input.
template <typename Visit>
void for_each_name(const Call& call, Visit visit) noexcept {
  const ArrayMembers names = call.members(call.output_count());
  const auto marks = Call::contents(state_of(call).last_marks);
  for (std::size_t i = 0; i < std::min(names.count, marks.size() / sizeof(double)); ++i) {
    const char* name = Call::text_in(names[i]);
    PortType type = PortType::control;
    double* channel = call.channel(name, type);
    if (channel == nullptr) channel = call.channel(name, type = PortType::text);
    visit(i, channel, type, reinterpret_cast<double*>(marks.data())[i]);
  }
}

void start_list(const Call& call) noexcept {
  const std::size_t count = call.members(call.output_count()).count;
  call.allocate(state_of(call).last_marks, std::max<std::size_t>(count, 1) * sizeof(double));
  for_each_name(call, [](std::size_t, const double* channel, PortType type, double& last) {
    last = mark_of(channel, type);
  });
}

template <PortType wanted>
void get_list(const Call& call) noexcept {
  const ArrayMembers values = call.members(0);
  const ArrayMembers triggers = call.output_count() > 1 ? call.members(1) : ArrayMembers();
  for_each_name(call, [&](std::size_t i, const double* channel, PortType type, double& last) {
    if (type != wanted || i >= values.count) return;
    copy(call, channel, values[i], type);
    const double mark = mark_of(channel, type);
    if (i < triggers.count) *triggers[i] = std::exchange(last, mark) != mark ? 1 : 0;
  });
}

template <PortType type>
void start_getting_list(const Call& call) noexcept {
  const ArrayMembers names = call.members(call.output_count());
  for (int i = 0; i < call.output_count(); ++i) call.resize_array(i, names.count);
  // Channels that do not exist yet are made with the type of the results.
  for (std::size_t i = 0; i < names.count; ++i) {
    if (const char* name = Call::text_in(names[i]); *name != '\0') call.channel(name, type);
  }
  start_list(call);
  get_list<type>(call);
}

/// With a threshold, mode 0 fires on rising through it, 1 on falling, and 2 on both. Mode 3 fires
/// on any change, and in the first period.
template <bool gives_name>
void changed(const Call& call) noexcept {
  const bool has_threshold = call.input_count() > 1;
  const double threshold = has_threshold ? *call.at(3) : 0;
  const double mode = has_threshold ? *call.at(4) : 3;
  const bool is_first = std::exchange(state_of(call).is_first, false) && has_threshold && mode == 3;
  *call.at(1) = 0;
  for_each_name(call, [&](std::size_t i, const double* channel, PortType type, double& last) {
    const double now = mark_of(channel, type);
    const double before = std::exchange(last, now);
    const bool rises = before <= threshold && now > threshold && mode != 1;
    const bool falls = before >= threshold && now < threshold && mode != 0;
    const bool fires = mode == 3 || type == PortType::text ? now != before : rises || falls;
    if (!fires && !(is_first && i == 0)) return;
    *call.at(1) = 1;
    if (gives_name) {
      copy(call, call.members(2)[i], call.at(0), PortType::text);
    } else {
      *call.at(0) = static_cast<double>(i);
    }
  });
}

template <bool gives_name>
void start_watching(const Call& call) noexcept {
  start_list(call);
  state_of(call).is_first = true;
  if (!gives_name) return;
  // Writing each name now makes room for the longest, so that performing allocates nothing.
  const ArrayMembers names = call.members(2);
  for (std::size_t i = 0; i < names.count; ++i) copy(call, names[i], call.at(0), PortType::text);
  call.write_text(call.at(0), "");
}

constexpr PortType number_channel = PortType::control;
constexpr PortType text_channel = PortType::text;
constexpr std::size_t value_bytes = sizeof(ValueState);

// The orchestra's analysis takes a channel's type from the letter after the dot.
constexpr std::array<OpcodeDefinition, 21> value_signatures{{
    {"cabbageSetValue.i", "", "Si", value_arguments, value_bytes,
     opcode_function<set_channel<number_channel>>, nullptr},
    {"cabbageSetValue.k", "", "SkP", value_arguments, value_bytes, nullptr,
     opcode_function<set_channel<number_channel>>},
    {"cabbageSetValue.S", "", "SS", value_arguments, value_bytes,
     opcode_function<set_channel<text_channel>>, nullptr},
    {"cabbageSetValue.Sk", "", "SSk", value_arguments, value_bytes, nullptr,
     opcode_function<set_channel<text_channel>>},
    {"cabbageGetValue.k", "k", "S", value_arguments, value_bytes,
     opcode_function<start_getting<number_channel>>, opcode_function<get<number_channel>>},
    {"cabbageGetValue.list", "k[]", "S[]", value_arguments, value_bytes,
     opcode_function<start_getting_list<number_channel>>,
     opcode_function<get_list<number_channel>>},
    {"cabbageGetValue.i", "i", "S", value_arguments, value_bytes,
     opcode_function<start_getting<number_channel>>, nullptr},
    {"cabbageGetValue.kk", "kk", "So", value_arguments, value_bytes,
     opcode_function<start_getting<number_channel>>, opcode_function<get<number_channel>>},
    {"cabbageGetValue.lists", "k[]k[]", "S[]", value_arguments, value_bytes,
     opcode_function<start_getting_list<number_channel>>,
     opcode_function<get_list<number_channel>>},
    {"cabbageGetValue.S", "S", "S", value_arguments, value_bytes,
     opcode_function<start_getting<text_channel>>, opcode_function<get<text_channel>>},
    {"cabbageGetValue.listS", "S[]", "S[]", value_arguments, value_bytes,
     opcode_function<start_getting_list<text_channel>>, opcode_function<get_list<text_channel>>},
    {"cabbageGetValue.Sk", "Sk", "Sj", value_arguments, value_bytes,
     opcode_function<start_getting<text_channel>>, opcode_function<get<text_channel>>},
    {"cabbageGetValue.listsS", "S[]k[]", "S[]", value_arguments, value_bytes,
     opcode_function<start_getting_list<text_channel>>, opcode_function<get_list<text_channel>>},
    {"cabbageChanged.name", "Sk", "S[]", value_arguments, value_bytes,
     opcode_function<start_watching<true>>, opcode_function<changed<true>>},
    {"cabbageChanged.index", "kk", "S[]", value_arguments, value_bytes,
     opcode_function<start_watching<false>>, opcode_function<changed<false>>},
    {"cabbageChanged.indexk", "kk", "S[]kJ", value_arguments, value_bytes,
     opcode_function<start_watching<false>>, opcode_function<changed<false>>},
    {"cabbageChanged.namek", "Sk", "S[]kJ", value_arguments, value_bytes,
     opcode_function<start_watching<true>>, opcode_function<changed<true>>},
    {"cabbageGet.Sk", "Sk", "S", value_arguments, value_bytes,
     opcode_function<start_getting<text_channel>>, opcode_function<get<text_channel>>},
    {"cabbageGet.S", "S", "S", value_arguments, value_bytes,
     opcode_function<start_getting<text_channel>>, opcode_function<get<text_channel>>},
    {"cabbageGet.kk", "kk", "S", value_arguments, value_bytes,
     opcode_function<start_getting<number_channel>>, opcode_function<get<number_channel>>},
    {"cabbageGet.k", "k", "S", value_arguments, value_bytes,
     opcode_function<start_getting<number_channel>>, opcode_function<get<number_channel>>},
}};

}  // namespace

std::span<const OpcodeDefinition> cabbage_value_opcodes() { return value_signatures; }

}  // namespace orchard::csound
