// An exported VST3 plugin's interfaces, as the tables of functions that they are in memory.
#include "plugin/vst3.hpp"

#include <travesty/factory.h>

#include <bit>
#include <codecvt>
#include <limits>
#include <locale>

// NOLINTBEGIN(*-implicit-pointer-conversion,*-non-const-parameter): VST3's own signatures
namespace orchard::plugin {
namespace {

using std::int16_t;
using std::int32_t;
using std::uint32_t;

// The standard library has deprecated its only converter, and has yet to offer another.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
using Converter = std::wstring_convert<std::codecvt_utf8_utf16<char16_t>, char16_t>;

v3_result copy_wide(const std::string& text, std::span<int16_t> to) noexcept {
  const std::u16string wide = guarded([&] { return Converter("?", u"?").from_bytes(text); });
  const std::size_t size = std::min(wide.size(), to.size() - 1);
  std::transform(wide.data(), wide.data() + size, to.begin(),
                 [](char16_t c) { return static_cast<int16_t>(c); });
  to[size] = 0;
  return V3_OK;
}

v3_result ok_if(bool is_done) noexcept { return is_done ? V3_OK : V3_FALSE; }
Plugin& core_of(void* self) noexcept { return Vst3Plugin::of(self).core; }

v3_result find_interface(void* self, const v3_tuid iid, void** found) noexcept {
  const std::array<std::pair<const std::uint8_t*, int>, 7> known{
      {{v3_funknown_iid, 0},
       {v3_plugin_base_iid, 0},
       {v3_component_iid, 0},
       {v3_audio_processor_iid, 1},
       {v3_edit_controller_iid, 2},
       {v3_midi_mapping_iid, 3},
       {v3_process_context_requirements_iid, 4}}};
  Vst3Plugin& plugin = Vst3Plugin::of(self);
  *found = nullptr;
  for (const auto& [id, place] : known) {
    if (!v3_tuid_match(iid, id)) continue;
    ++plugin.references;
    *found = &plugin.interfaces[place];
    return V3_OK;
  }
  return V3_NO_INTERFACE;
}

uint32_t release(void* self) noexcept {
  Vst3Plugin* plugin = &Vst3Plugin::of(self);
  const uint32_t left = --plugin->references;
  if (left == 0) delete plugin;
  return left;
}

constexpr v3_funknown unknown{
    find_interface, [](void* self) { return ++Vst3Plugin::of(self).references; }, release};
constexpr v3_plugin_base base{[](void*, v3_funknown**) { return ok_if(true); },
                              [](void*) { return ok_if(true); }};

/// The channels of the plugin's one bus of this media type and direction, or 0 if it has none.
int channel_count(int32_t media, int32_t direction) noexcept {
  const Description& about = own_description();
  if (media == V3_AUDIO) return direction == V3_INPUT ? about.inputs : about.outputs;
  return (direction == V3_INPUT ? about.midi_inputs : about.midi_outputs).empty() ? 0 : 16;
}

v3_speaker_arrangement usual_speakers(int channels) noexcept {
  // Mono, stereo, LRC, quad and 5.0. More take the first speakers, which hosts keep in order.
  constexpr std::array<v3_speaker_arrangement, 6> usual{0, V3_SPEAKER_M, 0x3, 0x7, 0x33, 0x37};
  return channels < std::ssize(usual) ? usual[channels]
                                      : ~0ULL >> static_cast<unsigned>(64 - channels);
}

v3_result load_state(void* self, v3_bstream** stream) noexcept {
  return ok_if(stream != nullptr && read_state(core_of(self), [&](std::span<char> bytes) {
                 // Some hosts call the end of the stream an error.
                 int32_t count = 0;
                 v3_cpp_obj(stream)->read(stream, bytes.data(), static_cast<int32_t>(bytes.size()),
                                          &count);
                 return count;
               }));
}

v3_result save_state(void* self, v3_bstream** stream) noexcept {
  return ok_if(stream != nullptr && write_state(core_of(self), [&](std::span<char> bytes) {
                 int32_t count = 0;
                 v3_cpp_obj(stream)->write(stream, bytes.data(), static_cast<int32_t>(bytes.size()),
                                           &count);
                 return count;
               }));
}

constexpr v3_component_cpp component{
    unknown,
    base,
    {.get_controller_class_id = [](void*, v3_tuid) -> v3_result { return V3_NOT_IMPLEMENTED; },
     .set_io_mode = [](void*, int32_t) -> v3_result { return V3_NOT_IMPLEMENTED; },
     .get_bus_count = [](void*, int32_t media,
                         int32_t direction) { return channel_count(media, direction) > 0 ? 1 : 0; },
     .get_bus_info = [](void*, int32_t media, int32_t direction, int32_t index,
                        v3_bus_info* info) -> v3_result {
       if (index != 0 || channel_count(media, direction) == 0) return V3_INVALID_ARG;
       *info = {media, direction, channel_count(media, direction), {}, V3_MAIN, V3_DEFAULT_ACTIVE};
       return copy_wide(direction == V3_INPUT ? "In" : "Out", info->bus_name);
     },
     .get_routing_info = [](void*, v3_routing_info*, v3_routing_info*) -> v3_result {
       return V3_NOT_IMPLEMENTED;
     },
     .activate_bus =
         [](void*, int32_t media, int32_t direction, int32_t index, v3_bool) {
           return ok_if(index == 0 && channel_count(media, direction) > 0);
         },
     .set_active =
         [](void* self, v3_bool is_on) {
           if (is_on == 0) core_of(self).deactivate();
           return ok_if(is_on == 0 || core_of(self).activate(Vst3Plugin::of(self).sample_rate));
         },
     .set_state = load_state,
     .get_state = save_state}};

/// Accepts any speaker arrangement that has as many speakers as the plugin has channels.
v3_result set_speakers(void* self, v3_speaker_arrangement* inputs, int32_t input_count,
                       v3_speaker_arrangement* outputs, int32_t output_count) noexcept {
  const std::array wanted{input_count > 0 ? *inputs : 0, output_count > 0 ? *outputs : 0};
  const bool fits = input_count <= 1 && output_count <= 1 &&
                    std::popcount(wanted[V3_INPUT]) == own_description().inputs &&
                    std::popcount(wanted[V3_OUTPUT]) == own_description().outputs;
  if (fits) Vst3Plugin::of(self).speakers = wanted;
  return ok_if(fits);
}

constexpr v3_audio_processor_cpp processor{
    unknown,
    {.set_bus_arrangements = set_speakers,
     .get_bus_arrangement = [](void* self, int32_t direction, int32_t index,
                               v3_speaker_arrangement* speakers) -> v3_result {
       if (index != 0 || channel_count(V3_AUDIO, direction) == 0) return V3_INVALID_ARG;
       *speakers = Vst3Plugin::of(self).speakers[direction == V3_INPUT ? 0 : 1];
       return V3_OK;
     },
     .can_process_sample_size = [](void*, int32_t size) { return ok_if(size == V3_SAMPLE_32); },
     .get_latency_samples =
         [](void* self) { return static_cast<uint32_t>(core_of(self).latency_frames()); },
     .setup_processing =
         [](void* self, v3_process_setup* setup) {
           Vst3Plugin& plugin = Vst3Plugin::of(self);
           const bool is_new =
               std::exchange(plugin.sample_rate, setup->sample_rate) != setup->sample_rate;
           // A host should deactivate the plugin before it changes the rate, but not all do.
           if (is_new && plugin.core.is_active()) plugin.core.activate(plugin.sample_rate);
           return ok_if(setup->symbolic_sample_size == V3_SAMPLE_32);
         },
     .set_processing = [](void*, v3_bool) { return ok_if(true); },
     .process = [](void* self,
                   v3_process_data* block) { return Vst3Plugin::of(self).process(*block); },
     .get_tail_samples =
         [](void* self) {
           return core_of(self).tail_frames(std::numeric_limits<uint32_t>::max());
         }}};

double default_position(v3_param_id controller) noexcept {
  return controller % controllers_in_channel == bend ? 0.5 : 0;
}

bool is_controller(v3_param_id id) noexcept {
  return id < vst3_controllers && !own_description().midi_inputs.empty();
}

/// A MIDI controller is described as a plain slider from 0 to 1.
const Parameter* parameter_with(void* self, v3_param_id id) noexcept {
  static const Parameter controller{{.name = {}, .range = Range{0, 1}}, {}};
  const int index = core_of(self).find(id);
  return index >= 0          ? &own_description().parameters[index]
         : is_controller(id) ? &controller
                             : nullptr;
}

v3_result describe_parameter(int32_t index, v3_param_info& info) {
  const auto& parameters = own_description().parameters;
  info = {};
  if (index < 0 || index >= std::ssize(parameters)) {
    info.param_id = static_cast<v3_param_id>(index - std::ssize(parameters));
    if (!is_controller(info.param_id)) return V3_INVALID_ARG;
    info.flags = V3_PARAM_IS_HIDDEN;
    info.default_normalised_value = default_position(info.param_id);
    // Hosts that ignore the flag know such parameters by this name.
    return copy_wide("MIDI CC " + std::to_string(info.param_id / controllers_in_channel) + '|' +
                         std::to_string(info.param_id % controllers_in_channel),
                     info.title);
  }
  const Parameter& parameter = parameters[index];
  info.param_id = parameter.id();
  info.step_count = parameter.steps();
  info.default_normalised_value = parameter.to_normalised(parameter.port.default_value);
  info.flags = (parameter.is_meter() ? V3_PARAM_READ_ONLY : V3_PARAM_CAN_AUTOMATE) +
               (parameter.port.choices.empty() ? 0 : V3_PARAM_IS_LIST);
  copy_wide(parameter.port.unit, info.units);
  copy_wide(parameter.title(), info.short_title);
  return copy_wide(parameter.title(), info.title);
}

v3_result read_parameter(const Parameter& parameter, const int16_t* text, double& place) {
  std::u16string wide;
  for (; *text != 0; ++text) wide += static_cast<char16_t>(*text);
  const auto value = parameter.from_text(Converter("?", u"?").to_bytes(wide));
  if (value) place = parameter.to_normalised(*value);
  return ok_if(value.has_value());
}

constexpr v3_edit_controller_cpp controller{
    unknown,
    base,
    // The component has loaded its state already, and the controller has none of its own.
    {.set_component_state = [](void*, v3_bstream**) { return ok_if(true); },
     .set_state = [](void*, v3_bstream**) { return ok_if(true); },
     .get_state = [](void*, v3_bstream**) { return ok_if(true); },
     .get_parameter_count =
         [](void*) {
           return static_cast<int32_t>(own_description().parameters.size()) +
                  (is_controller(0) ? vst3_controllers : 0);
         },
     .get_parameter_info =
         [](void*, int32_t index, v3_param_info* info) {
           return guarded([&] { return describe_parameter(index, *info); }, ok_if(false));
         },
     .get_parameter_string_for_value =
         [](void* self, v3_param_id id, double place, v3_str_128 text) {
           const Parameter* parameter = parameter_with(self, id);
           if (parameter == nullptr) return ok_if(false);
           return copy_wide(
               guarded([&] { return parameter->to_text(parameter->from_normalised(place)); }),
               {text, std::extent_v<v3_str_128>});
         },
     .get_parameter_value_for_string =
         [](void* self, v3_param_id id, int16_t* text, double* place) {
           const Parameter* parameter = parameter_with(self, id);
           if (parameter == nullptr) return ok_if(false);
           return guarded([&] { return read_parameter(*parameter, text, *place); }, ok_if(false));
         },
     .normalised_parameter_to_plain =
         [](void* self, v3_param_id id, double place) {
           const Parameter* parameter = parameter_with(self, id);
           return parameter != nullptr ? parameter->from_normalised(place) : place;
         },
     .plain_parameter_to_normalised =
         [](void* self, v3_param_id id, double value) {
           const Parameter* parameter = parameter_with(self, id);
           return parameter != nullptr ? parameter->to_normalised(value) : value;
         },
     .get_parameter_normalised = [](void* self, v3_param_id id) -> double {
       if (is_controller(id)) return Vst3Plugin::of(self).controllers[id];
       const int index = core_of(self).find(id);
       return index >= 0 ? parameter_with(self, id)->to_normalised(core_of(self).value(index)) : 0;
     },
     .set_parameter_normalised =
         [](void* self, v3_param_id id, double place) {
           const int index = core_of(self).find(id);
           if (index >= 0)
             core_of(self).show(index, parameter_with(self, id)->from_normalised(place));
           if (is_controller(id)) Vst3Plugin::of(self).controllers[id] = place;
           return ok_if(index >= 0 || is_controller(id));
         },
     .set_component_handler = [](void*, v3_component_handler**) { return ok_if(true); },
     .create_view = [](void*, const char*) -> v3_plugin_view** { return nullptr; }}};

constexpr v3_midi_mapping_cpp mapping{
    unknown, {[](void*, int32_t bus, int16_t channel, int16_t number, v3_param_id* id) {
      if (bus != 0 || channel < 0 || number < 0 || number >= controllers_in_channel)
        return ok_if(false);
      *id = channel * controllers_in_channel + number;
      return ok_if(is_controller(*id));
    }}};

constexpr v3_process_context_requirements_cpp needs{
    unknown, {[](void*) -> uint32_t {
      return V3_PROCESS_CTX_NEED_PROJECT_TIME + V3_PROCESS_CTX_NEED_TEMPO +
             V3_PROCESS_CTX_NEED_TIME_SIG + V3_PROCESS_CTX_NEED_TRANSPORT_STATE;
    }}};

v3_result create(const v3_tuid class_id, const v3_tuid iid, void** made) {
  if (!v3_tuid_match(class_id, own_description().vst3_id().data())) return V3_NO_INTERFACE;
  auto* plugin = new Vst3Plugin;
  plugin->interfaces = {{{&component, plugin},
                         {&processor, plugin},
                         {&controller, plugin},
                         {&mapping, plugin},
                         {&needs, plugin}}};
  plugin->speakers = {usual_speakers(own_description().inputs),
                      usual_speakers(own_description().outputs)};
  for (v3_param_id id = 0; id < vst3_controllers; ++id)
    plugin->controllers[id] = default_position(id);
  const v3_result result = find_interface(plugin->interfaces.data(), iid, made);
  release(plugin->interfaces.data());
  return result;
}

/// Fills any of the three versions of a class's description, the last of which is in UTF-16.
template <typename Info>
v3_result describe_class(void* /*self*/, int32_t index, Info* info) noexcept {
  if (index != 0) return V3_INVALID_ARG;
  const Description& about = own_description();
  const auto put = [](const std::string& text, auto& field) {
    if constexpr (sizeof field[0] == 1) {
      copy_text(text, field);
    } else {
      copy_wide(text, field);
    }
  };
  return guarded(
      [&] {
        *info = {};
        std::ranges::copy(about.vst3_id(), info->class_id);
        info->cardinality = std::numeric_limits<int32_t>::max();
        put("Audio Module Class", info->category);
        put(about.title, info->name);
        if constexpr (!std::is_same_v<Info, v3_class_info>) {
          put(about.is_instrument() ? "Instrument|Synth"
              : about.inputs == 0   ? "Fx|Generator"
                                    : "Fx",
              info->sub_categories);
          put(about.maker, info->vendor);
          put(ORCHARD_VERSION, info->version);
          put("VST 3.7.4", info->sdk_version);
        }
        return ok_if(true);
      },
      ok_if(false));
}

// The factory lasts as long as the binary, so it counts no references.
constexpr v3_plugin_factory_cpp factory{
    {[](void* self, const v3_tuid iid, void** found) -> v3_result {
       const bool is_known = v3_tuid_match(iid, v3_funknown_iid) ||
                             v3_tuid_match(iid, v3_plugin_factory_iid) ||
                             v3_tuid_match(iid, v3_plugin_factory_2_iid) ||
                             v3_tuid_match(iid, v3_plugin_factory_3_iid);
       *found = is_known ? self : nullptr;
       return is_known ? V3_OK : V3_NO_INTERFACE;
     },
     [](void*) { return 1U; }, [](void*) { return 1U; }},
    {.get_factory_info =
         [](void*, v3_factory_info* info) {
           *info = {{}, {}, {}, 0x10};  // the flag for Unicode strings
           copy_text(own_description().maker, info->vendor);
           return ok_if(true);
         },
     .num_classes = [](void*) { return 1; },
     .get_class_info = describe_class<v3_class_info>,
     .create_instance =
         [](void*, const v3_tuid class_id, const v3_tuid iid, void** made) {
           return guarded([&] { return create(class_id, iid, made); }, ok_if(false));
         }},
    {describe_class<v3_class_info_2>},
    {describe_class<v3_class_info_3>, [](void*, v3_funknown**) { return ok_if(true); }}};

}  // namespace
}  // namespace orchard::plugin
// NOLINTEND(*-implicit-pointer-conversion,*-non-const-parameter)

// NOLINTBEGIN(readability-identifier-naming): the format's own names
extern "C" {

[[gnu::visibility("default")]] const void* GetPluginFactory() {
  static const v3_funknown* const self = &orchard::plugin::factory;
  return orchard::plugin::own_bundle() != nullptr ? static_cast<const void*>(&self) : nullptr;
}

[[gnu::visibility("default")]] bool ModuleEntry(void* /*library*/) {
  return orchard::plugin::own_bundle() != nullptr;
}

[[gnu::visibility("default")]] bool ModuleExit() { return true; }
}
// NOLINTEND(readability-identifier-naming)
