#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "plugin/guest.hpp"

// NOLINTBEGIN(*-implicit-pointer-conversion,*-non-const-parameter): VST3's own signatures
namespace orchard::test {
namespace {

using std::int32_t;

/// One of the host's interfaces. The plugin has no need to count references to it.
template <typename Functions, typename Data>
struct Object {
  struct Table : v3_funknown {
    Functions functions;
  };
  const Table* table;
  Data data;

  Functions** face() { return reinterpret_cast<Functions**>(this); }
  static Data& of(void* face) { return static_cast<Object*>(face)->data; }
};

struct Point {
  v3_param_id id;
  int32_t frame;
  double place;
};
using Queue = Object<v3_param_value_queue, std::span<Point>>;
using Changes = Object<v3_param_changes, std::vector<Queue>>;
using Events = Object<v3_event_list, std::vector<v3_event>>;
using Bytes = Object<v3_bstream, Stream>;

constexpr Queue::Table queue_table{
    {},
    {[](void* self) { return Queue::of(self)[0].id; },
     [](void* self) { return static_cast<int32_t>(Queue::of(self).size()); },
     [](void* self, int32_t i, int32_t* frame, double* place) -> v3_result {
       *frame = Queue::of(self)[i].frame;
       *place = Queue::of(self)[i].place;
       return V3_OK;
     },
     [](void* self, int32_t, double place, int32_t*) -> v3_result {
       Queue::of(self)[0].place = place;
       return V3_OK;
     }}};

constexpr Changes::Table changes_table{
    {},
    {[](void* self) { return static_cast<int32_t>(Changes::of(self).size()); },
     [](void* self, int32_t i) { return Changes::of(self)[i].face(); },
     // For reports, there is a queue ready for every parameter.
     [](void* self, v3_param_id* id, int32_t*) {
       return std::ranges::find(Changes::of(self), *id, [](const Queue& q) { return q.data[0].id; })
           ->face();
     }}};

constexpr Events::Table events_table{
    {},
    {[](void* self) { return static_cast<std::uint32_t>(Events::of(self).size()); },
     [](void* self, int32_t i, v3_event* event) -> v3_result {
       *event = Events::of(self)[i];
       return V3_OK;
     },
     [](void* self, v3_event* event) -> v3_result {
       Events::of(self).push_back(*event);
       return V3_OK;
     }}};

constexpr Bytes::Table bytes_table{
    {},
    {[](void* self, void* to, int32_t size, int32_t* done) -> v3_result {
       *done = Bytes::of(self).read(to, size);
       return V3_OK;
     },
     [](void* self, void* from, int32_t size, int32_t* done) -> v3_result {
       *done = Bytes::of(self).write(from, size);
       return V3_OK;
     },
     nullptr, nullptr}};

std::string narrow(const std::int16_t* text) {
  std::string letters;
  for (; *text != 0; ++text) letters += static_cast<char>(*text);
  return letters;
}

class Vst3Guest final : public Guest {
 public:
  explicit Vst3Guest(const std::string& binary) {
    reinterpret_cast<bool (*)(void*)>(symbol(binary, "ModuleEntry"))(nullptr);
    leave_ = reinterpret_cast<bool (*)()>(symbol(binary, "ModuleExit"));
    const void* face = reinterpret_cast<const void* (*)()>(symbol(binary, "GetPluginFactory"))();
    auto** factory = static_cast<v3_plugin_factory**>(const_cast<void*>(face));
    v3_class_info about{};
    v3_cpp_obj(factory)->get_class_info(factory, 0, &about);
    for (const std::uint8_t byte : about.class_id)
      id += {"0123456789ABCDEF"[byte / 16], "0123456789ABCDEF"[byte % 16]};
    v3_cpp_obj(factory)->create_instance(factory, about.class_id, v3_component_iid,
                                         reinterpret_cast<void**>(&component_));
    v3_cpp_obj_unref(factory);
    v3_cpp_obj_initialize(component_, nullptr);
    v3_cpp_obj_query_interface(component_, v3_audio_processor_iid, &processor_);
    v3_cpp_obj_query_interface(component_, v3_edit_controller_iid, &controller_);
    v3_cpp_obj_query_interface(controller_, v3_midi_mapping_iid, &mapping_);
    for (const int32_t direction : {V3_INPUT, V3_OUTPUT}) {
      v3_bus_info bus{};
      v3_cpp_obj(component_)->get_bus_info(component_, V3_AUDIO, direction, 0, &bus);
      (direction == V3_INPUT ? inputs : outputs) = bus.channel_count;
    }
    for (int32_t i = 0; i < edit().get_parameter_count(controller_); ++i) {
      v3_param_info info{};
      edit().get_parameter_info(controller_, i, &info);
      if (info.flags == V3_PARAM_IS_HIDDEN) continue;
      reported_.push_back({info.param_id, 0, 0});
      const std::size_t knob = knobs.size();
      knobs.push_back({narrow(info.title), std::to_string(info.param_id), plain(knob, 0),
                       plain(knob, 1), plain(knob, info.default_normalised_value),
                       info.flags == V3_PARAM_READ_ONLY});
      units_.push_back(narrow(info.units));
    }
    for (Point& point : reported_) reports_.data.push_back({&queue_table, {&point, 1}});
    values.resize(knobs.size());
    read_values();
    points_.reserve(8192);
    changes_.data.reserve(256);
    in_.data.reserve(1024);
    out_.data.reserve(1024);
  }
  ~Vst3Guest() override {
    v3_cpp_obj(component_)->set_active(component_, 0);
    v3_cpp_obj_terminate(component_);
    v3_cpp_obj_unref(mapping_);
    v3_cpp_obj_unref(controller_);
    v3_cpp_obj_unref(processor_);
    v3_cpp_obj_unref(component_);
    leave_();
  }

  bool activate(double rate) override {
    v3_cpp_obj(component_)->set_active(component_, 0);
    v3_process_setup setup{V3_REALTIME, V3_SAMPLE_32, 8192, rate};
    return v3_cpp_obj(processor_)->setup_processing(processor_, &setup) == V3_OK &&
           v3_cpp_obj(component_)->set_active(component_, 1) == V3_OK &&
           v3_cpp_obj(processor_)->set_processing(processor_, 1) == V3_OK;
  }

  void process(const Block& block) override {
    gather(block);
    v3_process_context song{};
    song.state = V3_PROCESS_CTX_PLAYING + V3_PROCESS_CTX_TEMPO_VALID +
                 V3_PROCESS_CTX_PROJECT_TIME_VALID + V3_PROCESS_CTX_TIME_SIG_VALID;
    song.bpm = block.song.value_or(Song()).tempo;
    song.project_time_quarters = block.song.value_or(Song()).beats;
    song.time_sig_numerator = 3;
    song.time_sig_denom = 4;
    v3_audio_bus_buffers from{inputs, 0, {block.inputs.data()}};
    v3_audio_bus_buffers to{outputs, 0, {block.outputs.data()}};
    v3_process_data work{V3_REALTIME,
                         V3_SAMPLE_32,
                         block.frames,
                         inputs > 0 ? 1 : 0,
                         1,
                         &from,
                         &to,
                         changes_.face(),
                         reports_.face(),
                         in_.face(),
                         out_.face(),
                         block.song ? &song : nullptr};
    for (Point& point : reported_) point.place = -1;
    out_.data.clear();
    v3_cpp_obj(processor_)->process(processor_, &work);
    for (std::size_t knob = 0; knob < knobs.size(); ++knob) {
      if (reported_[knob].place >= 0) values[knob] = plain(knob, reported_[knob].place);
    }
    sent.clear();
    for (const v3_event& event : out_.data) sent.push_back(to_midi(event));
  }

  int latency() override {
    return static_cast<int>(v3_cpp_obj(processor_)->get_latency_samples(processor_));
  }
  std::uint32_t tail() override { return v3_cpp_obj(processor_)->get_tail_samples(processor_); }

  std::string save(int piece) override {
    Bytes bytes{&bytes_table, {{}, piece}};
    return v3_cpp_obj(component_)->get_state(component_, bytes.face()) == V3_OK ? bytes.data.text
                                                                                : "";
  }

  bool load(const std::string& state, int piece) override {
    Bytes bytes{&bytes_table, {state, piece}};
    const bool is_loaded = v3_cpp_obj(component_)->set_state(component_, bytes.face()) == V3_OK;
    read_values();
    return is_loaded;
  }

  std::string text_of(std::size_t knob, double value) override {
    std::array<std::int16_t, 128> text{};
    edit().get_parameter_string_for_value(controller_, reported_[knob].id, place(knob, value),
                                          text.data());
    return narrow(text.data()) + (units_[knob].empty() ? "" : " " + units_[knob]);
  }

  std::optional<double> value_of(std::size_t knob, const std::string& text) override {
    std::vector<std::int16_t> wide(text.c_str(), text.c_str() + text.size() + 1);
    double found = 0;
    if (edit().get_parameter_value_for_string(controller_, reported_[knob].id, wide.data(),
                                              &found) != V3_OK)
      return {};
    return plain(knob, found);
  }

 private:
  v3_edit_controller& edit() { return *v3_cpp_obj(controller_); }
  double plain(std::size_t knob, double at) {
    return edit().normalised_parameter_to_plain(controller_, reported_[knob].id, at);
  }
  double place(std::size_t knob, double value) {
    return edit().plain_parameter_to_normalised(controller_, reported_[knob].id, value);
  }

  void read_values() {
    for (std::size_t knob = 0; knob < knobs.size(); ++knob) {
      values[knob] = plain(knob, edit().get_parameter_normalised(controller_, reported_[knob].id));
    }
  }

  void add_point(Point point) {
    points_.insert(std::ranges::upper_bound(points_, point.id, {}, &Point::id), point);
  }

  void gather(const Block& block) {
    points_.clear();
    in_.data.clear();
    for (const auto& [frame, knob, value] : block.changes) {
      add_point({reported_[knob].id, frame, std::isfinite(value) ? place(knob, value) : value});
      values[knob] = value;
    }
    for (const auto& [frame, bytes] : block.midi) {
      const auto channel = static_cast<std::int16_t>(bytes[0] % 16);
      if (bytes[0] >= 0xB0) {
        const bool bends = bytes[0] >= 0xE0;
        v3_param_id controller = 0;
        v3_cpp_obj(mapping_)->get_midi_controller_assignment(
            mapping_, 0, channel, bends ? std::uint8_t{129} : bytes[1], &controller);
        add_point(
            {controller, frame, bends ? (bytes[2] * 128 + bytes[1]) / 16383.0 : bytes[2] / 127.0});
        continue;
      }
      v3_event& event = in_.data.emplace_back();
      const float velocity = static_cast<float>(bytes[2]) / 127;
      event.sample_offset = frame;
      event.type = bytes[0] >= 0x90 ? V3_EVENT_NOTE_ON : V3_EVENT_NOTE_OFF;
      if (bytes[0] >= 0x90) event.note_on = {channel, bytes[1], 0, velocity, 0, -1};
      if (bytes[0] < 0x90) event.note_off = {channel, bytes[1], velocity, -1, 0};
    }
    changes_.data.clear();
    for (auto first = points_.begin(); first != points_.end();) {
      const auto end = std::ranges::upper_bound(points_, first->id, {}, &Point::id);
      changes_.data.push_back({&queue_table, {first, end}});
      first = end;
    }
  }

  static Midi to_midi(const v3_event& event) {
    const auto midi = [&](int status, int first, long second) {
      return Midi{event.sample_offset,
                  {static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                   static_cast<std::uint8_t>(second)}};
    };
    if (const auto& on = event.note_on; event.type == V3_EVENT_NOTE_ON)
      return midi(0x90 + on.channel, on.pitch, std::lround(on.velocity * 127));
    if (const auto& off = event.note_off; event.type == V3_EVENT_NOTE_OFF)
      return midi(0x80 + off.channel, off.pitch, std::lround(off.velocity * 127));
    const auto& [number, channel, value, high] = event.midi_cc_out;
    return number == 129 ? midi(0xE0 + channel, value, high) : midi(0xB0 + channel, number, value);
  }

  bool (*leave_)() = nullptr;
  v3_component** component_ = nullptr;
  v3_audio_processor** processor_ = nullptr;
  v3_edit_controller** controller_ = nullptr;
  v3_midi_mapping** mapping_ = nullptr;
  std::vector<std::string> units_;
  std::vector<Point> points_;
  std::vector<Point> reported_;  // one for each knob
  Changes changes_{&changes_table, {}};
  Changes reports_{&changes_table, {}};
  Events in_{&events_table, {}};
  Events out_{&events_table, {}};
};

}  // namespace

std::unique_ptr<Guest> open_vst3(const std::string& binary) {
  return std::make_unique<Vst3Guest>(binary);
}

}  // namespace orchard::test
// NOLINTEND(*-implicit-pointer-conversion,*-non-const-parameter)
