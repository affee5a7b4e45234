// The two formats whose ports are plain memory. Lilv reads LV2's descriptions.
#include "plugin/guest.hpp"

#include <dlfcn.h>
#include <ladspa.h>
#include <lilv/lilv.h>
#include <lv2/atom/forge.h>
#include <lv2/midi/midi.h>
#include <lv2/time/time.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace orchard::test {
namespace {

/// A host of these formats cuts a block at each change.
class PortGuest : public Guest {
 public:
  void process(const Block& block) override {
    sent.clear();
    auto change = block.changes.begin();
    int done = 0;
    do {
      for (; change != block.changes.end() && change->frame <= done; ++change) {
        controls[change->knob] = static_cast<float>(change->value);
      }
      const int end = change != block.changes.end() ? change->frame : block.frames;
      for (int i = 0; i < inputs; ++i) connect(i, block.inputs[i] + done);
      for (int i = 0; i < outputs; ++i) connect(inputs + i, block.outputs[i] + done);
      run(block, done, end);
      done = end;
    } while (done < block.frames);
    std::copy_n(controls.begin(), values.size(), values.begin());
  }

  int latency() override { return static_cast<int>(controls.back()); }

 protected:
  /// The last control port is the latency.
  void make_controls() {
    for (const Knob& knob : knobs) controls.push_back(static_cast<float>(knob.start));
    knobs.pop_back();
    values.assign(controls.begin(), controls.end() - 1);
  }

  void connect_controls() {
    for (std::size_t i = 0; i < controls.size(); ++i) connect(inputs + outputs + i, &controls[i]);
  }

  std::vector<float> controls;
  double active_rate = 0;

 private:
  virtual void connect(std::size_t port, void* memory) = 0;
  virtual void run(const Block& block, int first, int end) = 0;
};

class LadspaGuest final : public PortGuest {
 public:
  explicit LadspaGuest(const std::string& binary)
      : about_(
            *reinterpret_cast<LADSPA_Descriptor_Function>(symbol(binary, "ladspa_descriptor"))(0)) {
    id = std::to_string(about_.UniqueID);
    for (std::size_t port = 0; port < about_.PortCount; ++port) {
      const auto kind = static_cast<unsigned>(about_.PortDescriptors[port]);
      const bool is_output = (kind & unsigned{LADSPA_PORT_OUTPUT}) != 0;
      const auto [hints, min, max] = about_.PortRangeHints[port];
      if ((kind & unsigned{LADSPA_PORT_AUDIO}) != 0) {
        ++(is_output ? outputs : inputs);
        continue;
      }
      const unsigned which = static_cast<unsigned>(hints) & unsigned{LADSPA_HINT_DEFAULT_MASK};
      const double start = which == LADSPA_HINT_DEFAULT_MINIMUM   ? min
                           : which == LADSPA_HINT_DEFAULT_MIDDLE  ? (min + max) / 2
                           : which == LADSPA_HINT_DEFAULT_MAXIMUM ? max
                           : which == LADSPA_HINT_DEFAULT_440     ? 440.0
                           : which == LADSPA_HINT_DEFAULT_1       ? 1
                                                                  : 0;
      knobs.push_back({about_.PortNames[port], std::to_string(port), min, max, start, is_output});
    }
    make_controls();
  }
  ~LadspaGuest() override {
    if (handle_ != nullptr) about_.cleanup(handle_);
  }

  bool activate(double rate) override {
    if (std::exchange(active_rate, rate) != rate) {
      if (handle_ != nullptr) about_.cleanup(handle_);
      handle_ = about_.instantiate(&about_, static_cast<unsigned long>(rate));
    }
    if (handle_ == nullptr) return false;
    connect_controls();
    about_.activate(handle_);
    return true;
  }

 private:
  void connect(std::size_t port, void* memory) override {
    about_.connect_port(handle_, port, static_cast<float*>(memory));
  }
  void run(const Block& /*block*/, int first, int end) override {
    about_.run(handle_, end - first);
  }

  const LADSPA_Descriptor& about_;
  LADSPA_Handle handle_ = nullptr;
};

class Lv2Guest final : public PortGuest {
 public:
  explicit Lv2Guest(const std::string& bundle) {
    lv2_atom_forge_init(&forge_, &map_);
    lilv_world_load_bundle(world_,
                           keep(lilv_new_file_uri(world_, nullptr, (bundle + "/").c_str())));
    const LilvPlugins* all = lilv_world_get_all_plugins(world_);
    plugin_ = lilv_plugins_get(all, lilv_plugins_begin(all));
    if (plugin_ == nullptr) throw std::runtime_error("lilv finds no plugin in " + bundle);
    id = lilv_node_as_uri(lilv_plugin_get_uri(plugin_));
    const std::uint32_t count = lilv_plugin_get_num_ports(plugin_);
    std::vector<float> min(count);
    std::vector<float> max(count);
    std::vector<float> start(count);
    lilv_plugin_get_port_ranges_float(plugin_, min.data(), max.data(), start.data());
    for (std::uint32_t i = 0; i < count; ++i) {
      const LilvPort* port = lilv_plugin_get_port_by_index(plugin_, i);
      const auto is = [&](const char* kind) {
        return lilv_port_is_a(plugin_, port, keep(lilv_new_uri(world_, kind)));
      };
      const bool is_output = is(LV2_CORE__OutputPort);
      if (is(LV2_CORE__AudioPort)) ++(is_output ? outputs : inputs);
      if (is(LV2_ATOM__AtomPort)) (is_output ? out_port_ : in_port_) = i;
      if (!is(LV2_CORE__ControlPort)) continue;
      knobs.push_back({lilv_node_as_string(keep(lilv_port_get_name(plugin_, port))),
                       lilv_node_as_string(lilv_port_get_symbol(plugin_, port)), min[i], max[i],
                       is_output ? 0 : start[i], is_output});
    }
    if (lilv_plugin_get_latency_port_index(plugin_) + 1 != inputs + outputs + knobs.size())
      throw std::runtime_error("the latency port is not the last control");
    make_controls();
  }
  ~Lv2Guest() override {
    lilv_instance_free(instance_);
    for (LilvNode* node : nodes_) lilv_node_free(node);
    lilv_world_free(world_);
  }

  bool activate(double rate) override {
    if (instance_ != nullptr) lilv_instance_deactivate(instance_);
    if (std::exchange(active_rate, rate) != rate) {
      const LV2_Feature feature{LV2_URID__map, &map_};
      const std::array<const LV2_Feature*, 2> features{&feature, nullptr};
      LilvInstance* next = lilv_plugin_instantiate(plugin_, rate, features.data());
      lilv_instance_free(std::exchange(instance_, next));
    }
    if (instance_ == nullptr) return false;
    connect_controls();
    if (in_port_) connect(*in_port_, in_.data());
    if (out_port_) connect(*out_port_, out_.data());
    lilv_instance_activate(instance_);
    return true;
  }

 private:
  LilvNode* keep(LilvNode* node) { return nodes_.emplace_back(node); }

  LV2_URID urid(const char* uri) {
    auto found = std::ranges::find(uris_, uri);
    if (found == uris_.end()) found = uris_.emplace(found, uri);
    return static_cast<LV2_URID>(found - uris_.begin()) + 1;
  }

  void connect(std::size_t port, void* memory) override {
    lilv_instance_connect_port(instance_, static_cast<std::uint32_t>(port), memory);
  }

  void write_song(const Song& song) {
    LV2_Atom_Forge_Frame object;
    lv2_atom_forge_frame_time(&forge_, 0);
    lv2_atom_forge_object(&forge_, &object, 0, time_ids_[0]);
    const std::array<double, 5> numbers{song.tempo, 1, 3, 0, song.beats};
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      lv2_atom_forge_key(&forge_, time_ids_[i + 1]);
      lv2_atom_forge_float(&forge_, static_cast<float>(numbers[i]));
    }
    lv2_atom_forge_pop(&forge_, &object);
  }

  void run(const Block& block, int first, int end) override {
    LV2_Atom_Forge_Frame sequence;
    lv2_atom_forge_set_buffer(&forge_, reinterpret_cast<std::uint8_t*>(in_.data()), sizeof in_);
    lv2_atom_forge_sequence_head(&forge_, &sequence, 0);
    if (block.song && first == 0) write_song(*block.song);
    for (const Midi& midi : block.midi) {
      if (midi.frame < first || midi.frame >= end) continue;
      lv2_atom_forge_frame_time(&forge_, midi.frame - first);
      lv2_atom_forge_atom(&forge_, 3, midi_id_);
      lv2_atom_forge_write(&forge_, midi.bytes.data(), 3);
    }
    lv2_atom_forge_pop(&forge_, &sequence);

    auto* out = reinterpret_cast<LV2_Atom_Sequence*>(out_.data());
    out->atom = {sizeof out_ - sizeof(LV2_Atom), forge_.Chunk};
    lilv_instance_run(instance_, end - first);
    if (out->atom.type != forge_.Sequence) return;
    LV2_ATOM_SEQUENCE_FOREACH(out, event) {
      // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): the events follow the header
      Midi& midi = sent.emplace_back(Midi{first + static_cast<int>(event->time.frames), {}});
      std::copy_n(reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size,
                  midi.bytes.begin());
    }
  }

  LilvWorld* world_ = lilv_world_new();
  std::vector<LilvNode*> nodes_;
  const LilvPlugin* plugin_ = nullptr;
  LilvInstance* instance_ = nullptr;
  std::vector<std::string> uris_;
  LV2_URID_Map map_{
      this, [](void* self, const char* uri) { return static_cast<Lv2Guest*>(self)->urid(uri); }};
  LV2_URID midi_id_ = urid(LV2_MIDI__MidiEvent);
  std::array<LV2_URID, 6> time_ids_{urid(LV2_TIME__Position), urid(LV2_TIME__beatsPerMinute),
                                    urid(LV2_TIME__speed),    urid(LV2_TIME__beatsPerBar),
                                    urid(LV2_TIME__bar),      urid(LV2_TIME__barBeat)};
  LV2_Atom_Forge forge_{};
  std::optional<std::uint32_t> in_port_;
  std::optional<std::uint32_t> out_port_;
  std::array<std::uint64_t, 1024> in_{};
  std::array<std::uint64_t, 1024> out_{};
};

}  // namespace

void* Guest::symbol(const std::string& binary, const char* name) {
  void* library = dlopen(binary.c_str(), RTLD_NOW);
  if (library == nullptr) throw std::runtime_error(dlerror());
  library_.reset(library, dlclose);
  return dlsym(library, name);
}

std::unique_ptr<Guest> open_ladspa(const std::string& binary) {
  return std::make_unique<LadspaGuest>(binary);
}
std::unique_ptr<Guest> open_lv2(const std::string& bundle) {
  return std::make_unique<Lv2Guest>(bundle);
}

}  // namespace orchard::test
