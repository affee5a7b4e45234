// An exported CLAP plugin.
#include <clap/entry.h>
#include <clap/ext/audio-ports.h>
#include <clap/ext/latency.h>
#include <clap/ext/note-ports.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/plugin-factory.h>

#include <limits>

#include "plugin/shared.hpp"

namespace orchard::plugin {
namespace {

using Handle = const clap_plugin_t*;

/// The extension "clap.tail", which these headers lack.
struct TailExtension {
  std::uint32_t (*get)(Handle plugin);
};

struct ClapPlugin {
  clap_plugin_t api;
  const clap_host_t* host;
  Plugin core{*own_bundle()};

  template <typename Extension>
  const Extension* host_extension(const char* id) const {
    return static_cast<const Extension*>(host->get_extension(host, id));
  }
};

ClapPlugin& self(Handle handle) noexcept { return *static_cast<ClapPlugin*>(handle->plugin_data); }

const Parameter* parameter_with(Handle handle, clap_id id) noexcept {
  const int index = self(handle).core.find(id);
  return index >= 0 ? &own_description().parameters[index] : nullptr;
}

template <typename Body>
const Body* as(const clap_event_header_t& header, std::uint16_t type) noexcept {
  const bool fits = header.space_id == CLAP_CORE_EVENT_SPACE_ID && header.type == type;
  return fits ? reinterpret_cast<const Body*>(&header) : nullptr;
}

void follow(Plugin& core, const clap_event_transport_t& told, int offset) noexcept {
  const auto has = [&](std::uint32_t flag) { return (told.flags & flag) != 0; };
  Transport now{.is_playing = has(CLAP_TRANSPORT_IS_PLAYING),
                .is_recording = has(CLAP_TRANSPORT_IS_RECORDING)};
  if (has(CLAP_TRANSPORT_HAS_TEMPO)) now.tempo = told.tempo;
  if (has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE))
    now.beats = static_cast<double>(told.song_pos_beats) / CLAP_BEATTIME_FACTOR;
  if (has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE))
    now.seconds = static_cast<double>(told.song_pos_seconds) / CLAP_SECTIME_FACTOR;
  if (has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE)) {
    now.metre_count = told.tsig_num;
    now.metre_unit = told.tsig_denom;
  }
  core.follow(now, offset);
}

/// A channel or key of -1 means all of them.
void end_notes(Plugin& core, const clap_event_note_t& note, int offset) noexcept {
  for (int channel = 0; channel < 16; ++channel) {
    if (note.channel != channel && note.channel != -1) continue;
    if (note.key == -1) send_note(core, 0xB0, channel, 123, 0, offset);
    send_note(core, 0x80, channel, note.key, note.velocity, offset);
  }
}

void take(Plugin& core, const clap_event_header_t& event) noexcept {
  const auto offset = static_cast<int>(event.time);
  if (const auto* value = as<clap_event_param_value_t>(event, CLAP_EVENT_PARAM_VALUE)) {
    if (const int index = core.find(value->param_id); index >= 0)
      core.set(index, value->value, offset);
  } else if (const auto* on = as<clap_event_note_t>(event, CLAP_EVENT_NOTE_ON)) {
    send_note(core, 0x90, on->channel, on->key, on->velocity, offset);
  } else if (const auto* off = as<clap_event_note_t>(event, CLAP_EVENT_NOTE_OFF)) {
    end_notes(core, *off, offset);
  } else if (const auto* choke = as<clap_event_note_t>(event, CLAP_EVENT_NOTE_CHOKE)) {
    end_notes(core, *choke, offset);
  } else if (const auto* midi = as<clap_event_midi_t>(event, CLAP_EVENT_MIDI)) {
    core.midi(midi->data, offset);
  } else if (const auto* sysex = as<clap_event_midi_sysex_t>(event, CLAP_EVENT_MIDI_SYSEX)) {
    core.midi({sysex->buffer, sysex->size}, offset);
  } else if (const auto* transport = as<clap_event_transport_t>(event, CLAP_EVENT_TRANSPORT)) {
    follow(core, *transport, offset);
  }
}

void report(const Plugin& core, const clap_output_events_t& out, std::uint32_t frames) noexcept {
  const auto push = [&]<typename Body>(Body body, Frame time, std::uint16_t type) {
    body.header = {sizeof body, static_cast<std::uint32_t>(time), CLAP_CORE_EVENT_SPACE_ID, type,
                   0};
    out.try_push(&out, &body.header);
  };
  for (const Event& sent : core.sent_midi()) {
    const auto bytes = sent.bytes();
    if (bytes[0] == 0xF0) {
      push(clap_event_midi_sysex_t{{}, 0, bytes.data(), static_cast<std::uint32_t>(bytes.size())},
           sent.frame, CLAP_EVENT_MIDI_SYSEX);
    } else {
      clap_event_midi_t midi{};
      std::copy_n(bytes.begin(), std::min(bytes.size(), sizeof midi.data), midi.data);
      push(midi, sent.frame, CLAP_EVENT_MIDI);
    }
  }
  for (const int index : core.changed()) {
    const Parameter& parameter = core.description().parameters[index];
    const double value = std::clamp(core.value(index), parameter.min(), parameter.max());
    push(clap_event_param_value_t{{}, parameter.id(), nullptr, -1, -1, -1, -1, value}, frames - 1,
         CLAP_EVENT_PARAM_VALUE);
  }
}

std::span<float* const> channels_of(const clap_audio_buffer_t* buses,
                                    std::uint32_t count) noexcept {
  if (count == 0 || buses == nullptr || buses->data32 == nullptr) return {};
  return {buses->data32, buses->channel_count};
}

clap_process_status process(Handle handle, const clap_process_t* block) noexcept {
  Plugin& core = self(handle).core;
  if (block->transport != nullptr) follow(core, *block->transport, 0);
  const clap_input_events_t* in = block->in_events;
  for (std::uint32_t i = 0, count = in != nullptr ? in->size(in) : 0; i < count; ++i) {
    take(core, *in->get(in, i));
  }
  core.process(channels_of(block->audio_inputs, block->audio_inputs_count),
               channels_of(block->audio_outputs, block->audio_outputs_count),
               static_cast<int>(block->frames_count));
  if (block->audio_outputs_count > 0) block->audio_outputs->constant_mask = 0;
  if (block->out_events != nullptr) report(core, *block->out_events, block->frames_count);
  // An instrument must not be put to sleep, because a held note sounds on with no input at all.
  const Description& description = core.description();
  const bool may_rest =
      description.tail_seconds && description.inputs > 0 && description.midi_inputs.empty();
  return may_rest ? CLAP_PROCESS_TAIL : CLAP_PROCESS_CONTINUE;
}

int channel_count(bool is_input) noexcept {
  return is_input ? own_description().inputs : own_description().outputs;
}

constexpr clap_plugin_audio_ports_t audio_ports{
    .count = [](Handle, bool is_input) { return channel_count(is_input) > 0 ? 1U : 0U; },
    .get =
        [](Handle, std::uint32_t index, bool is_input, clap_audio_port_info_t* info) {
          const auto channels = static_cast<std::uint32_t>(channel_count(is_input));
          if (index > 0 || channels == 0) return false;
          const char* type = channels == 1   ? CLAP_PORT_MONO
                             : channels == 2 ? CLAP_PORT_STEREO
                                             : nullptr;
          const bool is_paired = channel_count(true) == channel_count(false);
          *info = {0, {}, CLAP_AUDIO_PORT_IS_MAIN, channels, type, is_paired ? 0 : CLAP_INVALID_ID};
          copy_text(is_input ? "In" : "Out", info->name);
          return true;
        }};

std::uint32_t count_note_ports(Handle /*handle*/, bool is_input) noexcept {
  return (is_input ? own_description().midi_inputs : own_description().midi_outputs).empty() ? 0
                                                                                             : 1;
}

constexpr clap_plugin_note_ports_t note_ports{
    .count = count_note_ports,
    .get = [](Handle handle, std::uint32_t index, bool is_input, clap_note_port_info_t* info) {
      if (index >= count_note_ports(handle, is_input)) return false;
      *info = {0, CLAP_NOTE_DIALECT_MIDI, CLAP_NOTE_DIALECT_MIDI, {}};
      if (is_input) info->supported_dialects |= CLAP_NOTE_DIALECT_CLAP;
      copy_text(is_input ? "MIDI In" : "MIDI Out", info->name);
      return true;
    }};

constexpr clap_plugin_params_t params{
    .count = [](Handle) { return static_cast<std::uint32_t>(own_description().parameters.size()); },
    .get_info =
        [](Handle, std::uint32_t index, clap_param_info_t* info) {
          if (index >= own_description().parameters.size()) return false;
          const Parameter& parameter = own_description().parameters[index];
          *info = {parameter.id(),
                   0,
                   nullptr,
                   {},
                   {},
                   parameter.min(),
                   parameter.max(),
                   parameter.port.default_value};
          info->flags = parameter.is_meter() ? CLAP_PARAM_IS_READONLY : CLAP_PARAM_IS_AUTOMATABLE;
          if (parameter.is_whole()) info->flags |= CLAP_PARAM_IS_STEPPED;
          copy_text(parameter.title(), info->name);
          return true;
        },
    .get_value =
        [](Handle handle, clap_id id, double* value) {
          const Parameter* parameter = parameter_with(handle, id);
          if (parameter == nullptr) return false;
          const Plugin& core = self(handle).core;
          *value = std::clamp(core.value(core.find(id)), parameter->min(), parameter->max());
          return true;
        },
    .value_to_text =
        [](Handle handle, clap_id id, double value, char* text, std::uint32_t size) {
          const Parameter* parameter = parameter_with(handle, id);
          return parameter != nullptr && guarded([&] {
                   const std::string& unit = parameter->port.unit;
                   copy_text(parameter->to_text(value) + (unit.empty() ? "" : " " + unit),
                             {text, size});
                   return true;
                 });
        },
    .text_to_value =
        [](Handle handle, clap_id id, const char* text, double* value) {
          const Parameter* parameter = parameter_with(handle, id);
          if (parameter == nullptr) return false;
          const auto read = guarded([&] { return parameter->from_text(text); });
          if (read) *value = *read;
          return read.has_value();
        },
    .flush =
        [](Handle handle, const clap_input_events_t* in, const clap_output_events_t* /*out*/) {
          Plugin& core = self(handle).core;
          for (std::uint32_t i = 0, count = in->size(in); i < count; ++i) {
            const auto* event =
                as<clap_event_param_value_t>(*in->get(in, i), CLAP_EVENT_PARAM_VALUE);
            const int index = event != nullptr ? core.find(event->param_id) : -1;
            if (index >= 0) core.store(index, event->value);
          }
        }};

constexpr clap_plugin_state_t state{
    .save =
        [](Handle handle, const clap_ostream_t* stream) {
          return write_state(self(handle).core, [&](std::span<char> bytes) {
            return stream->write(stream, bytes.data(), bytes.size());
          });
        },
    .load =
        [](Handle handle, const clap_istream_t* stream) {
          ClapPlugin& plugin = self(handle);
          const bool is_read = read_state(plugin.core, [&](std::span<char> bytes) {
            return stream->read(stream, bytes.data(), bytes.size());
          });
          const auto* host = plugin.host_extension<clap_host_params_t>(CLAP_EXT_PARAMS);
          if (is_read && host != nullptr) host->rescan(plugin.host, CLAP_PARAM_RESCAN_VALUES);
          return is_read;
        }};

constexpr clap_plugin_latency_t latency{
    [](Handle handle) { return static_cast<std::uint32_t>(self(handle).core.latency_frames()); }};

constexpr TailExtension tail{[](Handle handle) {
  return self(handle).core.tail_frames(std::numeric_limits<std::int32_t>::max());
}};

const void* find_extension(Handle /*handle*/, const char* name) noexcept {
  const std::string_view id = name;
  if (id == CLAP_EXT_AUDIO_PORTS) return &audio_ports;
  if (id == CLAP_EXT_NOTE_PORTS) return &note_ports;
  if (id == CLAP_EXT_PARAMS) return &params;
  if (id == CLAP_EXT_STATE) return &state;
  if (id == CLAP_EXT_LATENCY) return &latency;
  return id == "clap.tail" ? &tail : nullptr;
}

bool activate(Handle handle, double rate, std::uint32_t /*least*/,
              std::uint32_t /*most*/) noexcept {
  ClapPlugin& plugin = self(handle);
  const int before = plugin.core.latency_frames();
  if (!plugin.core.activate(rate)) return false;
  const auto* host = plugin.host_extension<clap_host_latency_t>(CLAP_EXT_LATENCY);
  if (host != nullptr && plugin.core.latency_frames() != before) host->changed(plugin.host);
  return true;
}

const clap_plugin_descriptor_t* descriptor() {
  const Description& about = own_description();
  static const std::string id = about.clap_id();
  static std::array<const char*, 3> features{
      about.inputs > 0 ? CLAP_PLUGIN_FEATURE_AUDIO_EFFECT : CLAP_PLUGIN_FEATURE_INSTRUMENT,
      about.outputs == 1   ? CLAP_PLUGIN_FEATURE_MONO
      : about.outputs == 2 ? CLAP_PLUGIN_FEATURE_STEREO
                           : CLAP_PLUGIN_FEATURE_SURROUND,
      nullptr};
  static const clap_plugin_descriptor_t made{
      CLAP_VERSION_INIT, id.c_str(), about.title.c_str(), about.maker.c_str(), "", "", "",
      ORCHARD_VERSION,   "",         features.data()};
  return &made;
}

Handle create(const clap_host_t* host, std::string_view id) {
  if (id != descriptor()->id) return nullptr;
  auto* plugin = new ClapPlugin{{}, host};
  plugin->api = {.desc = descriptor(),
                 .plugin_data = plugin,
                 .init = [](Handle) { return true; },
                 .destroy = [](Handle handle) { delete &self(handle); },
                 .activate = activate,
                 .deactivate = [](Handle handle) { self(handle).core.deactivate(); },
                 .start_processing = [](Handle) { return true; },
                 .stop_processing = [](Handle) {},
                 .reset = [](Handle handle) { self(handle).core.reset(); },
                 .process = process,
                 .get_extension = find_extension,
                 .on_main_thread = [](Handle) {}};
  return &plugin->api;
}

constexpr clap_plugin_factory_t factory{
    .get_plugin_count = [](const clap_plugin_factory_t*) { return 1U; },
    .get_plugin_descriptor =
        [](const clap_plugin_factory_t*, std::uint32_t index) {
          return index == 0 ? guarded(descriptor) : nullptr;
        },
    .create_plugin = [](const clap_plugin_factory_t*, const clap_host_t* host,
                        const char* id) { return guarded([&] { return create(host, id); }); }};

}  // namespace
}  // namespace orchard::plugin

const clap_plugin_entry_t clap_entry{
    .clap_version = CLAP_VERSION_INIT,
    .init = [](const char* /*path*/) { return orchard::plugin::own_bundle() != nullptr; },
    .deinit = [] {},
    .get_factory = [](const char* id) -> const void* {
      const bool has_one = std::string_view(id) == CLAP_PLUGIN_FACTORY_ID &&
                           orchard::plugin::own_bundle() != nullptr;
      return has_one ? &orchard::plugin::factory : nullptr;
    }};
