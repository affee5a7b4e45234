// An exported LV2 plugin. It requires no feature: without urid:map it has no MIDI or transport.
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/time/time.h>
#include <lv2/urid/urid.h>

#include <cstring>

#include "export/turtle.hpp"
#include "plugin/port_plugin.hpp"
#include "plugin/shared.hpp"

namespace orchard::plugin {
namespace {

// NOLINTBEGIN(clang-analyzer-security.ArrayBound): an atom's contents follow its header
class Lv2Plugin {
 public:
  Lv2Plugin(double sample_rate, const LV2_URID_Map* map)
      : ports(*own_bundle(), sample_rate), sample_rate_(sample_rate), map_(map) {}

  void connect(std::uint32_t port, void* memory) noexcept {
    if (port < ports.port_count()) return ports.connect(port, memory);
    const bool is_input = port == ports.port_count() && has_lv2_event_input(own_description());
    (is_input ? events_in_ : events_out_) = static_cast<LV2_Atom_Sequence*>(memory);
  }

  void run(std::uint32_t frames) noexcept {
    if (events_in_ != nullptr && map_ != nullptr) {
      LV2_ATOM_SEQUENCE_FOREACH(events_in_, event) { take(*event); }
    }
    ports.run(frames);
    told_frames_ago_ += frames;
    if (events_out_ != nullptr) write_midi();
  }

  PortPlugin ports;

 private:
  [[nodiscard]] LV2_URID id(const char* uri) const {
    return map_ != nullptr ? map_->map(map_->handle, uri) : 0;
  }

  void take(const LV2_Atom_Event& event) noexcept {
    const auto offset = static_cast<int>(event.time.frames);
    if (event.body.type == midi_) {
      ports.core.midi({reinterpret_cast<const std::uint8_t*>(&event + 1), event.body.size}, offset);
    }
    const auto* object = reinterpret_cast<const LV2_Atom_Object*>(&event.body);
    if ((event.body.type == object_ || event.body.type == blank_) &&
        object->body.otype == position_) {
      follow(*object, offset);
    }
  }

  [[nodiscard]] std::optional<double> number(const LV2_Atom_Object& object,
                                             LV2_URID key) const noexcept {
    LV2_ATOM_OBJECT_FOREACH(&object, property) {
      if (property->key != key) continue;
      const LV2_Atom* atom = &property->value;
      if (atom->type == float_) return reinterpret_cast<const LV2_Atom_Float*>(atom)->body;
      if (atom->type == double_) return reinterpret_cast<const LV2_Atom_Double*>(atom)->body;
      if (atom->type == int_) return reinterpret_cast<const LV2_Atom_Int*>(atom)->body;
      if (atom->type == long_) return reinterpret_cast<const LV2_Atom_Long*>(atom)->body;
    }
    return {};
  }

  /// A host may send only some fields of its position, so the others are carried on from its last
  /// message.
  void follow(const LV2_Atom_Object& position, int offset) noexcept {
    Transport& now = transport_;
    const double passed =
        now.is_playing ? static_cast<double>(told_frames_ago_ + offset) / sample_rate_ : 0;
    told_frames_ago_ = -offset;
    now.seconds += passed;
    now.beats += passed * now.tempo / 60;
    const auto whole = [&](LV2_URID key, int before) {
      const double value = number(position, key).value_or(0);
      return value >= 1 && value <= 1024 ? static_cast<int>(value) : before;
    };
    now.metre_count = whole(beats_in_bar_, now.metre_count);
    now.metre_unit = whole(beat_unit_, now.metre_unit);
    // LV2 counts in the metre's own beats, and Cabbage in quarter notes.
    const double quarters = 4.0 / now.metre_unit;
    if (const auto tempo = number(position, tempo_)) now.tempo = *tempo * quarters;
    if (const auto speed = number(position, speed_)) now.is_playing = *speed > 0;
    if (const auto frame = number(position, frame_)) now.seconds = *frame / sample_rate_;
    if (const auto beat = number(position, beat_)) {
      now.beats = *beat * quarters;
    } else if (const auto in_bar = number(position, bar_beat_)) {
      now.beats = (number(position, bar_).value_or(0) * now.metre_count + *in_bar) * quarters;
    }
    ports.core.follow(now, offset);
  }

  void write_midi() noexcept {
    const std::uint32_t room = events_out_->atom.size;
    *events_out_ = {{sizeof(LV2_Atom_Sequence_Body), sequence_}, {0, 0}};
    for (const Event& sent : ports.core.sent_midi()) {
      const auto size = static_cast<std::uint32_t>(sent.data.size());
      const std::uint32_t bytes = lv2_atom_pad_size(sizeof(LV2_Atom_Event) + size);
      if (map_ == nullptr || sizeof(LV2_Atom) + events_out_->atom.size + bytes > room) return;
      LV2_Atom_Event* event = lv2_atom_sequence_end(&events_out_->body, events_out_->atom.size);
      *event = {{sent.frame}, {size, midi_}};
      std::memcpy(event + 1, sent.data.data(), size);
      events_out_->atom.size += bytes;
    }
  }

  double sample_rate_;
  const LV2_URID_Map* map_;  // the map is called only during construction
  LV2_Atom_Sequence* events_in_ = nullptr;
  LV2_Atom_Sequence* events_out_ = nullptr;
  Transport transport_;
  Frame told_frames_ago_ = 0;

  const LV2_URID midi_ = id(LV2_MIDI__MidiEvent);
  const LV2_URID sequence_ = id(LV2_ATOM__Sequence);
  const LV2_URID object_ = id(LV2_ATOM__Object);
  const LV2_URID blank_ = id(LV2_ATOM__Blank);
  const LV2_URID float_ = id(LV2_ATOM__Float);
  const LV2_URID double_ = id(LV2_ATOM__Double);
  const LV2_URID int_ = id(LV2_ATOM__Int);
  const LV2_URID long_ = id(LV2_ATOM__Long);
  const LV2_URID position_ = id(LV2_TIME__Position);
  const LV2_URID tempo_ = id(LV2_TIME__beatsPerMinute);
  const LV2_URID speed_ = id(LV2_TIME__speed);
  const LV2_URID frame_ = id(LV2_TIME__frame);
  const LV2_URID beat_ = id(LV2_TIME__beat);
  const LV2_URID bar_ = id(LV2_TIME__bar);
  const LV2_URID bar_beat_ = id(LV2_TIME__barBeat);
  const LV2_URID beats_in_bar_ = id(LV2_TIME__beatsPerBar);
  const LV2_URID beat_unit_ = id(LV2_TIME__beatUnit);
};
// NOLINTEND(clang-analyzer-security.ArrayBound)

Lv2Plugin& plugin_of(LV2_Handle handle) noexcept { return *static_cast<Lv2Plugin*>(handle); }

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double rate, const char* /*bundle*/,
                       const LV2_Feature* const* features) {
  return guarded([&]() -> LV2_Handle {
    auto plugin = std::make_unique<Lv2Plugin>(
        rate, static_cast<const LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map)));
    return plugin->ports.core.is_active() ? plugin.release() : nullptr;
  });
}

const LV2_Descriptor* descriptor() {
  static const std::string uri = own_description().lv2_uri();
  static const LV2_Descriptor made{
      .URI = uri.c_str(),
      .instantiate = instantiate,
      .connect_port = [](LV2_Handle handle, std::uint32_t port,
                         void* memory) { plugin_of(handle).connect(port, memory); },
      .activate = [](LV2_Handle handle) { plugin_of(handle).ports.activate(); },
      .run = [](LV2_Handle handle, std::uint32_t frames) { plugin_of(handle).run(frames); },
      .deactivate = [](LV2_Handle /*handle*/) {},
      .cleanup = [](LV2_Handle handle) { delete static_cast<Lv2Plugin*>(handle); },
      .extension_data = [](const char* /*uri*/) -> const void* { return nullptr; }};
  return &made;
}

}  // namespace
}  // namespace orchard::plugin

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
  using namespace orchard::plugin;
  return index == 0 && own_bundle() != nullptr ? guarded(descriptor) : nullptr;
}
