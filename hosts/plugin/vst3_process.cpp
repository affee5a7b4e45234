// One block of an exported VST3 plugin. All is [audio].
#include <cmath>

#include "plugin/vst3.hpp"

// NOLINTBEGIN(*-implicit-pointer-conversion,*-non-const-parameter): VST3's own signatures
namespace orchard::plugin {
namespace {

void follow(Plugin& core, const v3_process_context& told, double sample_rate) noexcept {
  const auto has = [&](std::uint32_t flag) { return (told.state & flag) != 0; };
  Transport now{.seconds = static_cast<double>(told.project_time_in_samples) / sample_rate,
                .is_playing = has(V3_PROCESS_CTX_PLAYING),
                .is_recording = has(V3_PROCESS_CTX_RECORDING)};
  if (has(V3_PROCESS_CTX_TEMPO_VALID)) now.tempo = told.bpm;
  if (has(V3_PROCESS_CTX_PROJECT_TIME_VALID)) now.beats = told.project_time_quarters;
  if (has(V3_PROCESS_CTX_TIME_SIG_VALID)) {
    now.metre_count = told.time_sig_numerator;
    now.metre_unit = told.time_sig_denom;
  }
  core.follow(now, 0);
}

void send_controller(Plugin& core, int id, double place, int offset) noexcept {
  const int channel = id / controllers_in_channel;
  const int number = id % controllers_in_channel;
  const auto scaled = [&](int most) {
    return static_cast<int>(std::lround(place > 0 ? std::min(place, 1.0) * most : 0));
  };
  if (number < pressure) return send_note(core, 0xB0, channel, number, place, offset);
  if (number != bend)
    return send_note(core, number == pressure ? 0xD0 : 0xC0, channel, scaled(127), 0, offset);
  const int high = scaled(16383) / 128;
  send_note(core, 0xE0, channel, scaled(16383) % 128, high / 127.0, offset);
}

void take_changes(Plugin& core, v3_param_changes** changes) noexcept {
  for (int i = 0, count = v3_cpp_obj(changes)->get_param_count(changes); i < count; ++i) {
    v3_param_value_queue** queue = v3_cpp_obj(changes)->get_param_data(changes, i);
    if (queue == nullptr) continue;
    const v3_param_id id = v3_cpp_obj(queue)->get_param_id(queue);
    const int index = id < vst3_controllers ? -1 : core.find(id);
    for (int point = 0, points = v3_cpp_obj(queue)->get_point_count(queue); point < points;
         ++point) {
      std::int32_t offset = 0;
      double place = 0;
      if (v3_cpp_obj(queue)->get_point(queue, point, &offset, &place) != V3_OK) continue;
      if (id < vst3_controllers) send_controller(core, static_cast<int>(id), place, offset);
      if (index >= 0)
        core.set(index, core.description().parameters[index].from_normalised(place), offset);
    }
  }
}

void take_events(Plugin& core, v3_event_list** events) noexcept {
  const auto count = static_cast<int>(v3_cpp_obj(events)->get_event_count(events));
  for (int i = 0; i < count; ++i) {
    v3_event event{};
    if (v3_cpp_obj(events)->get_event(events, i, &event) != V3_OK) continue;
    const int offset = event.sample_offset;
    if (const auto& on = event.note_on; event.type == V3_EVENT_NOTE_ON) {
      send_note(core, on.velocity > 0 ? 0x90 : 0x80, on.channel, on.pitch, on.velocity, offset);
    } else if (const auto& off = event.note_off; event.type == V3_EVENT_NOTE_OFF) {
      send_note(core, 0x80, off.channel, off.pitch, off.velocity, offset);
    } else if (const auto& key = event.poly_pressure; event.type == V3_EVENT_POLY_PRESSURE) {
      send_note(core, 0xA0, key.channel, key.pitch, key.pressure, offset);
    } else if (event.type == V3_EVENT_DATA && event.data.type == 0) {
      core.midi({event.data.bytes, event.data.size}, offset);
    }
  }
}

/// Converts a MIDI message to a VST3 event. Returns nothing for a system message other than SysEx.
std::optional<v3_event> to_event(std::span<const std::uint8_t> bytes) noexcept {
  v3_event event{};
  const unsigned kind = bytes[0] & 0xF0U;
  if (kind == 0xF0) {
    event.type = V3_EVENT_DATA;
    event.data = {static_cast<std::uint32_t>(bytes.size()), 0, bytes.data()};
    return bytes[0] == 0xF0 ? std::optional(event) : std::nullopt;
  }
  const auto channel = static_cast<std::int8_t>(bytes[0] & 0x0FU);
  const auto first = static_cast<std::int8_t>(bytes[1]);
  const auto last = static_cast<std::int8_t>(bytes.back());
  const float amount = static_cast<float>(last) / 127;
  if (kind == 0x90 && last > 0) {
    event.type = V3_EVENT_NOTE_ON;
    event.note_on = {channel, first, 0, amount, 0, -1};
  } else if (kind <= 0x90) {
    event.type = V3_EVENT_NOTE_OFF;
    event.note_off = {channel, first, amount, -1, 0};
  } else if (kind == 0xA0) {
    event.type = V3_EVENT_POLY_PRESSURE;
    event.poly_pressure = {channel, first, amount, -1};
  } else {
    event.type = V3_EVENT_LEGACY_MIDI_CC_OUT;
    const auto number = static_cast<std::uint8_t>(kind == 0xC0   ? program
                                                  : kind == 0xD0 ? pressure
                                                                 : bend);
    event.midi_cc_out = {number, channel, first, kind == 0xE0 ? last : std::int8_t{0}};
    if (kind == 0xB0) event.midi_cc_out = {bytes[1], channel, last, 0};
  }
  return event;
}

void report(const Plugin& core, const v3_process_data& block) noexcept {
  for (const Event& sent : core.sent_midi()) {
    auto event = to_event(sent.bytes());
    if (!event || block.output_events == nullptr) continue;
    event->sample_offset = static_cast<std::int32_t>(sent.frame);
    v3_cpp_obj(block.output_events)->add_event(block.output_events, &*event);
  }
  if (block.output_params == nullptr) return;
  for (const int index : core.changed()) {
    const Parameter& parameter = core.description().parameters[index];
    v3_param_id id = parameter.id();
    std::int32_t unused = 0;
    auto** queue =
        v3_cpp_obj(block.output_params)->add_param_data(block.output_params, &id, &unused);
    if (queue == nullptr) continue;
    v3_cpp_obj(queue)->add_point(queue, block.nframes - 1,
                                 parameter.to_normalised(core.value(index)), &unused);
  }
}

/// A host may leave out a bus that is off, or some of its channels.
std::span<float* const> channels_of(const v3_audio_bus_buffers* buses, int count) noexcept {
  if (count <= 0 || buses == nullptr || buses->channel_buffers_32 == nullptr) return {};
  const std::span all(buses->channel_buffers_32, std::max(buses->num_channels, 0));
  return {all.begin(), std::ranges::find(all, nullptr)};
}

}  // namespace

v3_result Vst3Plugin::process(const v3_process_data& block) noexcept {
  if (block.symbolic_sample_size != V3_SAMPLE_32 && block.nframes > 0) return V3_INVALID_ARG;
  if (block.ctx != nullptr && block.nframes > 0) follow(core, *block.ctx, sample_rate);
  if (block.input_params != nullptr) take_changes(core, block.input_params);
  if (block.input_events != nullptr) take_events(core, block.input_events);
  core.process(channels_of(block.inputs, block.num_input_buses),
               channels_of(block.outputs, block.num_output_buses), block.nframes);
  if (block.num_output_buses > 0 && block.outputs != nullptr)
    block.outputs->channel_silence_bitset = 0;
  report(core, block);
  return V3_OK;
}

}  // namespace orchard::plugin
// NOLINTEND(*-implicit-pointer-conversion,*-non-const-parameter)
