#include <clap/entry.h>
#include <clap/ext/audio-ports.h>
#include <clap/ext/latency.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/plugin-factory.h>

#include <algorithm>
#include <stdexcept>

#include "plugin/guest.hpp"

namespace orchard::test {
namespace {

union AnyEvent {
  clap_event_header_t header;
  clap_event_param_value_t value;
  clap_event_note_t note;
  clap_event_midi_t midi;
};

template <typename Body>
clap_event_header_t header(int frame, std::uint16_t type) {
  return {sizeof(Body), static_cast<std::uint32_t>(frame), CLAP_CORE_EVENT_SPACE_ID, type, 0};
}

class ClapGuest final : public Guest {
 public:
  explicit ClapGuest(const std::string& binary)
      : entry_(*static_cast<const clap_plugin_entry_t*>(symbol(binary, "clap_entry"))) {
    if (!entry_.init(binary.c_str())) throw std::runtime_error("CLAP's init failed");
    const auto* factory =
        static_cast<const clap_plugin_factory_t*>(entry_.get_factory(CLAP_PLUGIN_FACTORY_ID));
    id = factory->get_plugin_descriptor(factory, 0)->id;
    if (factory->create_plugin(factory, &host_, (id + "x").c_str()) != nullptr)
      throw std::runtime_error("it made a plugin for a wrong id");
    plugin_ = factory->create_plugin(factory, &host_, id.c_str());
    plugin_->init(plugin_);
    for (const bool is_input : {true, false}) {
      clap_audio_port_info_t port{};
      extension<clap_plugin_audio_ports_t>(CLAP_EXT_AUDIO_PORTS).get(plugin_, 0, is_input, &port);
      (is_input ? inputs : outputs) = static_cast<int>(port.channel_count);
    }
    for (std::uint32_t i = 0; i < params().count(plugin_); ++i) {
      clap_param_info_t info{};
      params().get_info(plugin_, i, &info);
      ids_.push_back(info.id);
      knobs.push_back({info.name, std::to_string(info.id), info.min_value, info.max_value,
                       info.default_value, (info.flags & CLAP_PARAM_IS_READONLY) != 0});
    }
    values.resize(knobs.size());
    read_values();
    events_.reserve(8192);
  }
  ~ClapGuest() override {
    deactivate();
    plugin_->destroy(plugin_);
    entry_.deinit();
  }

  bool activate(double rate) override {
    deactivate();
    is_active_ = plugin_->activate(plugin_, rate, 0, 8192);
    return is_active_ && plugin_->start_processing(plugin_);
  }

  void process(const Block& block) override {
    gather(block);
    sent.clear();
    const clap_input_events_t in{
        this,
        [](const clap_input_events_t* list) {
          return static_cast<std::uint32_t>(of(list).events_.size());
        },
        [](const clap_input_events_t* list, std::uint32_t i) -> const clap_event_header_t* {
          return &of(list).events_[i].header;
        }};
    const clap_output_events_t out{
        this, [](const clap_output_events_t* list, const clap_event_header_t* event) {
          of(list).take(*event);
          return true;
        }};
    clap_event_transport_t song{};
    song.flags = CLAP_TRANSPORT_HAS_TEMPO + CLAP_TRANSPORT_HAS_BEATS_TIMELINE +
                 CLAP_TRANSPORT_HAS_TIME_SIGNATURE + CLAP_TRANSPORT_IS_PLAYING;
    song.tempo = block.song.value_or(Song()).tempo;
    song.song_pos_beats =
        static_cast<clap_beattime>(block.song.value_or(Song()).beats * CLAP_BEATTIME_FACTOR);
    song.tsig_num = 3;
    song.tsig_denom = 4;
    const clap_audio_buffer_t from{block.inputs.data(), nullptr, static_cast<std::uint32_t>(inputs),
                                   0, 0};
    clap_audio_buffer_t to{block.outputs.data(), nullptr, static_cast<std::uint32_t>(outputs), 0,
                           0};
    const clap_process_t work{-1,
                              static_cast<std::uint32_t>(block.frames),
                              block.song ? &song : nullptr,
                              &from,
                              &to,
                              inputs > 0 ? 1U : 0U,
                              1,
                              &in,
                              &out};
    plugin_->process(plugin_, &work);
  }

  int latency() override {
    return static_cast<int>(extension<clap_plugin_latency_t>(CLAP_EXT_LATENCY).get(plugin_));
  }

  // That extension has the same form as the one for latency.
  std::uint32_t tail() override {
    return extension<clap_plugin_latency_t>("clap.tail").get(plugin_);
  }

  void reset() override { plugin_->reset(plugin_); }

  std::string save(int piece) override {
    Stream bytes{{}, piece};
    const clap_ostream_t stream{
        &bytes, [](const clap_ostream_t* to, const void* data, std::uint64_t size) -> std::int64_t {
          return static_cast<Stream*>(to->ctx)->write(data, size);
        }};
    return extension<clap_plugin_state_t>(CLAP_EXT_STATE).save(plugin_, &stream) ? bytes.text : "";
  }

  bool load(const std::string& state, int piece) override {
    Stream bytes{state, piece};
    const clap_istream_t stream{
        &bytes, [](const clap_istream_t* from, void* data, std::uint64_t size) -> std::int64_t {
          return static_cast<Stream*>(from->ctx)->read(data, size);
        }};
    const bool is_loaded = extension<clap_plugin_state_t>(CLAP_EXT_STATE).load(plugin_, &stream);
    read_values();
    return is_loaded;
  }

  std::string text_of(std::size_t knob, double value) override {
    std::array<char, 64> text{};
    params().value_to_text(plugin_, ids_[knob], value, text.data(), text.size());
    return text.data();
  }

  std::optional<double> value_of(std::size_t knob, const std::string& text) override {
    double value = 0;
    if (!params().text_to_value(plugin_, ids_[knob], text.c_str(), &value)) return {};
    return value;
  }

 private:
  template <typename List>
  static ClapGuest& of(const List* list) {
    return *static_cast<ClapGuest*>(list->ctx);
  }

  template <typename Extension>
  const Extension& extension(const char* name) const {
    return *static_cast<const Extension*>(plugin_->get_extension(plugin_, name));
  }
  [[nodiscard]] const clap_plugin_params_t& params() const {
    return extension<clap_plugin_params_t>(CLAP_EXT_PARAMS);
  }

  void read_values() {
    for (std::size_t i = 0; i < ids_.size(); ++i) params().get_value(plugin_, ids_[i], &values[i]);
  }

  void deactivate() {
    if (!is_active_) return;
    plugin_->stop_processing(plugin_);
    plugin_->deactivate(plugin_);
  }

  /// Notes go in CLAP's own dialect, and the rest as MIDI.
  void gather(const Block& block) {
    events_.clear();
    const auto add = [&](const AnyEvent& event) {
      events_.insert(std::ranges::upper_bound(events_, event.header.time, {},
                                              [](const AnyEvent& one) { return one.header.time; }),
                     event);
    };
    for (const auto& [frame, knob, value] : block.changes) {
      add({.value = {header<clap_event_param_value_t>(frame, CLAP_EVENT_PARAM_VALUE), ids_[knob],
                     nullptr, -1, -1, -1, -1, value}});
      values[knob] = value;
    }
    for (const auto& [frame, bytes] : block.midi) {
      if (bytes[0] >= 0xA0) {
        add({.midi = {header<clap_event_midi_t>(frame, CLAP_EVENT_MIDI),
                      0,
                      {bytes[0], bytes[1], bytes[2]}}});
      } else {
        add({.note = {header<clap_event_note_t>(
                          frame, bytes[0] >= 0x90 ? CLAP_EVENT_NOTE_ON : CLAP_EVENT_NOTE_OFF),
                      -1, 0, static_cast<std::int16_t>(bytes[0] % 16), bytes[1],
                      bytes[2] / 127.0}});
      }
    }
  }

  void take(const clap_event_header_t& event) {
    if (event.type == CLAP_EVENT_MIDI) {
      const auto* data = reinterpret_cast<const clap_event_midi_t&>(event).data;
      sent.push_back({static_cast<int>(event.time), {data[0], data[1], data[2]}});
    } else if (event.type == CLAP_EVENT_PARAM_VALUE) {
      const auto& change = reinterpret_cast<const clap_event_param_value_t&>(event);
      values.at(std::ranges::find(ids_, change.param_id) - ids_.begin()) = change.value;
    }
  }

  const clap_plugin_entry_t& entry_;
  clap_host_t host_{CLAP_VERSION_INIT,
                    nullptr,
                    "test",
                    "",
                    "",
                    "1",
                    [](const clap_host_t*, const char*) -> const void* { return nullptr; },
                    [](const clap_host_t*) {},
                    [](const clap_host_t*) {},
                    [](const clap_host_t*) {}};
  const clap_plugin_t* plugin_ = nullptr;
  bool is_active_ = false;
  std::vector<clap_id> ids_;
  std::vector<AnyEvent> events_;
};

}  // namespace

std::unique_ptr<Guest> open_clap(const std::string& binary) {
  return std::make_unique<ClapGuest>(binary);
}

}  // namespace orchard::test
