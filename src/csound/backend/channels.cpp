#include "csound/backend/channels.hpp"

#include <cstring>

#include "core/strings.hpp"
#include "orchard/event.hpp"

namespace orchard::csound {
namespace {

void grow(CSOUND* csound, STRINGDAT& text, std::size_t size) noexcept {
  if (text.data != nullptr && static_cast<std::size_t>(text.size) > size) return;
  const bool is_new = text.data == nullptr;
  text.data = static_cast<char*>(csound->ReAlloc(csound, text.data, size + 1));
  text.size = static_cast<int>(size + 1);
  if (is_new) text.data[0] = '\0';
}

}  // namespace

std::optional<PortType> port_type(int channel_type) {
  switch (channel_type & CSOUND_CHANNEL_TYPE_MASK) {
    case CSOUND_CONTROL_CHANNEL:
      return PortType::control;
    case CSOUND_AUDIO_CHANNEL:
      return PortType::audio;
    case CSOUND_STRING_CHANNEL:
      return PortType::text;
    default:
      return {};
  }
}

double* find_channel(CSOUND* csound, const char* name, PortType type) {
  ORCHARD_MAY_BLOCK;
  const int kind = type == PortType::audio  ? CSOUND_AUDIO_CHANNEL
                   : type == PortType::text ? CSOUND_STRING_CHANNEL
                                            : CSOUND_CONTROL_CHANNEL;
  MYFLT* storage = nullptr;
  // Given no direction, Csound only looks the channel up, and so leaves the direction that the
  // document declared.
  if (csound->GetChannelPtr(csound, &storage, name, kind) < 0) {
    csound->GetChannelPtr(csound, &storage, name, kind | CSOUND_INPUT_CHANNEL);
  }
  return storage;
}

std::vector<Channel> list_channels(CSOUND* csound) {
  controlChannelInfo_t* list = nullptr;
  const int count = library()->list_channels(csound, &list);
  std::vector<Channel> channels;
  for (const controlChannelInfo_t& listed : std::span(list, std::max(count, 0))) {
    const auto type = port_type(listed.type);
    if (!type) continue;
    Channel& channel = channels.emplace_back(Channel{listed.name, *type});
    channel.declared_mode = ((listed.type & CSOUND_INPUT_CHANNEL) != 0 ? 1 : 0) |
                            ((listed.type & CSOUND_OUTPUT_CHANNEL) != 0 ? 2 : 0);
    const controlChannelHints_t& hints = listed.hints;
    if (hints.behav == CSOUND_CONTROL_CHANNEL_NO_HINTS) continue;
    channel.default_value = hints.dflt;
    if (hints.min < hints.max) channel.range = Range{hints.min, hints.max};
    if (hints.behav == CSOUND_CONTROL_CHANNEL_INT) channel.curve = Curve::integer;
    if (hints.behav == CSOUND_CONTROL_CHANNEL_EXP) channel.curve = Curve::exponential;
  }
  library()->free_channels(csound, list);
  return channels;
}

void reserve_text(CSOUND* csound, double* channel) {
  grow(csound, *reinterpret_cast<STRINGDAT*>(channel), max_event_bytes);
}

void write_text(CSOUND* csound, double* channel, std::string_view text) noexcept {
  auto& stored = *reinterpret_cast<STRINGDAT*>(channel);
  // The string grows only if the document has assigned to an exported string and so shrunk it.
  grow(csound, stored, text.size());
  // The text may be the string's own, when an opcode is given its result as an input.
  std::memmove(stored.data, text.empty() ? "" : text.data(), text.size());
  stored.data[text.size()] = '\0';
}

std::string_view read_text(const double* channel) noexcept {
  const char* text = reinterpret_cast<const STRINGDAT*>(channel)->data;
  return text != nullptr ? text : "";
}

void preset_channel(const Context& context, const char* name, PortType type, double default_value) {
  const auto found = context.start_values->find(std::string_view(name));
  const bool is_given = found != context.start_values->end();
  if (type == PortType::audio || (!is_given && default_value == 0)) return;
  double* channel = find_channel(context.csound, name, type);
  if (channel == nullptr) return;
  if (!is_given) {
    if (type == PortType::control && *channel == 0) *channel = default_value;
  } else if (const auto* text = std::get_if<std::string>(&found->second)) {
    if (type == PortType::text) write_text(context.csound, channel, *text);
    if (type == PortType::control) *channel = parse_number(*text).value_or(default_value);
  } else if (type == PortType::control) {
    *channel = std::get<double>(found->second);
  }
}

}  // namespace orchard::csound
