// A program written against the C++ headers of Orchard 0.1.0, which uses all that they declare.
//
//   PROGRAM PROJECT_FOLDER SCRATCH_FOLDER
#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <orchard/engine.hpp>
#include <orchard/error.hpp>
#include <orchard/event.hpp>
#include <orchard/node.hpp>
#include <orchard/opcode.hpp>
#include <orchard/port.hpp>
#include <orchard/settings.hpp>
#include <stdexcept>
#include <type_traits>

namespace {

using namespace orchard;
namespace fs = std::filesystem;

void check(bool is_true, int line = __builtin_LINE()) {
  if (!is_true) throw std::runtime_error("the check on line " + std::to_string(line) + " failed");
}

template <typename T>
T must(Result<T> result, int line = __builtin_LINE()) {
  if (!result)
    throw std::runtime_error("line " + std::to_string(line) + ": " + to_string(result.error()));
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

bool near(double value, double wanted) { return std::abs(value - wanted) < 1e-6; }

template <typename List, typename Item>
bool has(const List& list, const Item& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

template <typename... Enum>
constexpr bool count_up(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(count_up(PortType::audio, PortType::control, PortType::trigger, PortType::midi,
                       PortType::score, PortType::text, PortType::spectrum, PortType::array));
static_assert(count_up(Direction::input, Direction::output, Direction::both));
static_assert(count_up(Curve::linear, Curve::exponential, Curve::integer));
static_assert(count_up(Level::detail, Level::print, Level::warning, Level::error));
static_assert(std::is_same_v<Frame, std::int64_t> && std::is_same_v<PortId, int>);
static_assert(std::is_same_v<Result<int>, tl::expected<int, Error>>);
static_assert(max_event_bytes >= 16000);

auto fields_of(const Settings& s) {
  return std::tuple(s.sample_rate, s.block_multiple, s.has_input, s.offline, s.allow_system,
                    s.autoplay, s.spare_instances, s.event_capacity, s.threads, s.ahead_frames,
                    s.library_folders, s.outlasts_scores, s.fast);
}

// A designated initialiser compiles only in the fields' order, and a positional one shows that
// nothing has come between them.
void settings() {
  const Settings named{.sample_rate = 44100,
                       .block_multiple = 2,
                       .has_input = false,
                       .offline = true,
                       .allow_system = true,
                       .autoplay = false,
                       .spare_instances = 3,
                       .event_capacity = 64,
                       .threads = 4,
                       .ahead_frames = 5,
                       .library_folders = {"x"},
                       .outlasts_scores = true,
                       .fast = true};
  check(fields_of(named) ==
        fields_of({44100, 2, false, true, true, false, 3, 64, 4, 5, {"x"}, true, true}));
  check(fields_of({}) ==
        fields_of({0, 1, true, false, false, true, 1, 4096, 1, 0, {}, false, false}));
  check(!Engine::create({.block_multiple = -1}));
  check(must(Engine::create())->now() == 0);

  const OpcodeSettings by_name{
      .sample_rate = 8000, .period_frames = 4, .folder = "x", .allow_system = true, .fast = true};
  for (const OpcodeSettings& s : {by_name, OpcodeSettings{8000, 4, "x", true, true}}) {
    check(s.sample_rate == 8000 && s.period_frames == 4 && s.folder == "x");
    check(s.allow_system && s.fast);
  }
  const OpcodeSettings usual;
  check(usual.sample_rate == 48000 && usual.period_frames == 32 && usual.folder.empty());
  check(!usual.allow_system && !usual.fast);
}

void plain_data() {
  const Port port{.name = "a",
                  .type = PortType::audio,
                  .direction = Direction::both,
                  .channels = 2,
                  .default_value = 3,
                  .range = Range{.min = 1, .max = 4},
                  .unit = "Hz",
                  .curve = Curve::integer,
                  .skew = 5,
                  .step = 6,
                  .choices = {"b"},
                  .label = "c",
                  .is_hidden = true};
  check(port == Port{"a",
                     PortType::audio,
                     Direction::both,
                     2,
                     3,
                     Range{1, 4},
                     "Hz",
                     Curve::integer,
                     5,
                     6,
                     {"b"},
                     "c",
                     true});
  check(Port{"a"} == Port{"a",
                          PortType::control,
                          Direction::input,
                          0,
                          0,
                          {},
                          "",
                          Curve::linear,
                          1,
                          0,
                          {},
                          "",
                          false});
  check(port != Port{"a"} && port.is_input() && port.is_output() && !Port{"a"}.is_output());

  const Error error{.cause = "why", .file = "a.csd", .line = 3, .hint = "how"};
  check(to_string(error) == to_string(Error{"why", "a.csd", 3, "how"}));
  check(to_string(error).starts_with("a.csd:3: why\n") && to_string(error).ends_with("how"));
  const Message message{Level::warning, error};
  check(message.level == Level::warning && message.what.line == 3);

  const auto is = [](const Event& e, PortType type, double value, Frame ramp, const char* data) {
    return e.frame == 1 && e.port == 2 && e.type == type && e.value == value &&
           e.ramp_frames == ramp && e.data == data;
  };
  const std::array<std::uint8_t, 2> bytes{0xC0, 5};
  check(is({1, 2, PortType::text, 3, 4, "x"}, PortType::text, 3, 4, "x"));
  check(is({.frame = 1, .port = 2}, PortType::trigger, 0, 0, ""));
  check(is(Event::trigger(1, 2), PortType::trigger, 0, 0, ""));
  check(is(Event::set(1, 2, 3), PortType::control, 3, 0, ""));
  check(is(Event::set(1, 2, 3, 4), PortType::control, 3, 4, ""));
  check(is(Event::midi(1, 2, bytes), PortType::midi, 0, 0, "\xC0\5"));
  check(is(Event::score(1, 2, "e"), PortType::score, 0, 0, "e"));
  check(is(Event::text(1, 2, "x"), PortType::text, 0, 0, "x"));
  check(Event::midi(1, 2, bytes).bytes()[1] == 5);

  const Info info{1, 2, 3, 4, 5, 6, {port}};
  check(info.sample_rate == 1 && info.period_frames == 2 && info.latency_frames == 3);
  check(info.input_channels == 4 && info.output_channels == 5 && info.seconds == 6);
  const Reading reading{1, {2}, {{3}}, 4, error};
  check(reading.load == 1 && reading.peaks[0] == 2 && reading.scope[0][0] == 3);
  check(reading.late_plays == 4 && reading.fault->line == 3);
  const OpcodeSignature signature{"a", "b", "c", "d"};
  check(signature.name == "a" && signature.out == "b" && signature.in == "c");
  check(signature.reason == "d");
}

/// It overrides only what it must, so a new pure function fails to compile.
class Least : public Device {
 public:
  std::vector<Port> ports() const override {
    return {{"out", PortType::audio, Direction::output, 1}};
  }
  void process(Slice& slice) noexcept override { std::fill_n(slice.outputs[0], slice.frames, 1.F); }
};

/// It scales its input, and echoes each trigger.
class Most : public Device {
 public:
  std::vector<Port> ports() const override {
    return {{"in", PortType::audio, Direction::input, 1},
            {"out", PortType::audio, Direction::output, 1},
            {.name = "gain", .default_value = 2, .range = Range{0, 4}},
            {"start", PortType::control, Direction::output},
            {"ping", PortType::trigger},
            {"pong", PortType::trigger, Direction::output}};
  }
  int latency_frames() const override { return 7; }
  void update(std::span<const double> controls) noexcept override {
    gain_ = static_cast<float>(controls[2]);
  }
  void handle(const Event& event) noexcept override { is_pinged_ = event.port == 4; }
  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) slice.outputs[0][i] = slice.inputs[0][i] * gain_;
    slice.controls[3] = static_cast<double>(slice.start);
    if (is_pinged_) slice.send(Event::trigger(slice.start, 5));
    is_pinged_ = false;
  }
  bool is_idle() const noexcept override { return false; }
  std::optional<double> seconds_left() const noexcept override { return 9; }
  std::vector<std::vector<float>> scope() const override { return {{1, 2}}; }

 private:
  float gain_ = 0;
  bool is_pinged_ = false;
};

/// The last of 64 frames, with 0.25 at the input.
float run(Engine& engine, std::span<const Event> events = {}) {
  std::array<float, 64> sound{};
  sound.fill(0.25F);
  engine.process(std::array<const float*, 1>{sound.data()}, std::array{sound.data()}, 64, events);
  return sound.back();
}

void devices(const fs::path& project, const fs::path& scratch) {
  const Least least;
  check(least.latency_frames() == 0 && !least.is_idle() && !least.seconds_left());
  check(least.scope().empty());

  const auto engine =
      must(Engine::create({.sample_rate = 44100, .block_multiple = 32, .offline = true}));
  const DeviceFactory factory = [&](DeviceSetup& setup) -> Result<std::unique_ptr<Device>> {
    const Result<int> size = setup.integer("size", 1, 0, 9);
    if (!size) return tl::unexpected(size.error());
    const bool is_right = setup.sample_rate == 44100 && setup.period_frames == 32 && *size == 5 &&
                          setup.integer("absent", 3, 0, 9) == 3 &&
                          setup.choice("kind", {"a", "b"}) == 1 &&
                          setup.rows("rows") == std::vector<std::vector<double>>{{1, 2}, {3}} &&
                          setup.file() == project / "ramp.wav";
    if (!is_right) return tl::unexpected(Error{"the setup differs"});
    return std::make_unique<Most>();
  };
  must(engine->add_device("gains", factory));
  check(has(engine->types(), "gains") && has(engine->types(), "delay"));
  must(engine->load(project / "own-device.orchard"));
  check(!engine->apply(R"({"op": "configure", "node": "own", "options": {"size": 10}})"));

  const Info info = engine->info();
  check(info.sample_rate == 44100 && info.period_frames == 32 && info.latency_frames == 7);
  check(info.input_channels == 1 && info.output_channels == 1 && info.ports.at(0).name == "gain");
  check(info.seconds >= 9 && engine->is_playing());
  const PortId gain = must(engine->find_port("gain"));
  check(engine->describe(gain)->name == "own.gain" && engine->describe(gain)->range == Range{0, 4});
  check(!engine->find_port("own.none") && !engine->describe(-1) && !engine->value(-1));
  must(engine->read_node("own"));

  check(engine->now() == 0 && run(*engine) == 0.5F && engine->now() == 64);
  check(engine->value(must(engine->find_port("own.start"))) == 32);
  must(engine->send(Event::set(64, gain, 9)));
  check(!engine->send(Event::trigger(64, gain)));
  check(run(*engine, std::array{Event::trigger(70, must(engine->find_port("own.ping")))}) == 1);
  check(engine->value(gain) == 4 && engine->current_value(gain) == 4);
  const PortId pong = must(engine->find_port("own.pong"));
  check(engine->sent().size() == 1 && engine->sent()[0].port == pong);
  check(engine->sent()[0].frame == 70);
  const Reading reading = must(engine->read_node("own"));
  check(reading.peaks == std::vector{1.F} && reading.scope == Most().scope() && !reading.fault);

  must(engine->apply(R"({"at": 0, "op": "set", "port": "gain", "value": 3})", 192));
  check(run(*engine) == 1);
  check(run(*engine) == 0.75F);
  check(engine->patch().find("\"gains\"") != std::string::npos);
  must(engine->save(scratch / "saved.orchard"));
  check(fs::file_size(scratch / "saved.orchard") > 100);
}

void documents(const fs::path& project) {
  const auto engine = must(Engine::create({.block_multiple = 32, .offline = true}));
  const Result<void> broken = engine->load(project / "broken.csd");
  check(!broken && broken.error().file.ends_with("broken.csd") && broken.error().line == 4);
  const Values values{{"level", Value(0.5)}, {"word", Value("first")}};
  must(engine->load(project / "steady.csd", values));
  check(has(engine->files(), project / "steady.csd") && std::isinf(*engine->info().seconds));
  check(run(*engine) == 0.5F);

  const auto prints = [&](const std::string& text) {
    for (int i = 0; i < 4; ++i) run(*engine);
    return std::ranges::any_of(engine->pump(), [&](const Message& message) {
      return message.level == Level::print && message.what.cause.starts_with(text);
    });
  };
  const PortId score = must(engine->find_port("score"));
  must(engine->send(Event::score(0, score, "i 3 0 0.001")));
  check(prints("word first"));
  must(engine->send(Event::text(0, must(engine->find_port("word")), "second")));
  must(engine->send(Event::score(0, score, "i 3 0 0.001")));
  check(prints("word second"));
  const std::array<std::uint8_t, 3> note{0x90, 61, 100};
  must(engine->send(Event::midi(0, must(engine->find_port("main.midi")), note)));
  check(prints("key 61"));

  bool is_written = false;
  std::vector<double> table;
  const Engine::DoneReply done = [&](const Result<void>& result) {
    is_written = result.has_value();
  };
  const Engine::TableReply reply = [&](const Result<std::vector<double>>& result) {
    table = result.value_or(table);
  };
  must(engine->write_table("main", 1, {9}));
  must(engine->write_table("main", 1, {7, 8}, done));
  must(engine->read_table("main", 1, reply));
  must(engine->send(Event::trigger(engine->now() + 64, must(engine->find_port("stop")))));
  for (int i = 0; i < 100; ++i) {
    run(*engine);
    engine->pump();
  }
  check(is_written && table == std::vector<double>{7, 8, 3, 4} && !engine->is_playing());
}

void opcodes() {
  check(must(OpcodeFactory::create()).make("poscil").has_value());
  const OpcodeFactory factory =
      must(OpcodeFactory::create({.sample_rate = 8000, .period_frames = 8}));
  check(std::ranges::any_of(factory.signatures(), [](const OpcodeSignature& one) {
    return one.name == "moogladder" && one.out == "a" && one.in == "akko" && one.reason.empty();
  }));
  check(!factory.make("no-such-opcode"));
  const auto start = [](Opcode& opcode) {
    must(opcode.init());
    const tl::expected<void, std::string_view> performed = opcode.perform();
    check(performed.has_value());
  };

  const std::vector<TableArgument> points{5.0, 6.0, 7.0, 8.0};
  const std::shared_ptr<FunctionTable> table = must(factory.make_table(-2.0, 4, points));
  check(table->number() > 0 && table->values().size() == 5 && table->values()[1] == 6);
  const auto look_up = must(factory.make("table", "k", "ki"));
  double place = 2;
  double found = 0;
  must(look_up->bind_input(0, &place));
  must(look_up->bind_output(0, &found));
  must(look_up->set(1, table));
  start(*look_up);
  check(found == 7);

  const auto product = must(factory.make("mul", "a", "ak"));
  check(product->input_types() == std::vector<std::string>{"a", "k"});
  check(product->output_types() == std::vector<std::string>{"a"});
  const std::vector<double> period(8, 0.5);
  must(product->set(0, std::span(period)));
  must(product->connect(1, *look_up, 0));
  check(!product->set(0, std::string_view("text")));
  start(*product);
  check(product->values(0).size() == 8 && product->values(0)[7] == 3.5);

  const auto upper = must(factory.make("strupper", "S", "S"));
  must(upper->set(0, std::string_view("abc")));
  start(*upper);
  check(upper->text(0) == "ABC" && upper->values(0).empty());

  const auto length = must(factory.make("lenarray", "i", "S[]"));
  const std::vector<std::string> words{"a", "b", "c"};
  must(length->set(0, std::span(words)));
  start(*length);
  check(length->values(0)[0] == 3);

  const auto shift = must(factory.make("shiftin", "k[]", "a"));
  must(shift->size_output(0, 16));
  start(*shift);
  check(shift->values(0).size() == 16);

  const auto envelope = must(factory.make("linsegr", "k", "iiiii"));
  int input = 0;
  for (const double value : {1.0, 1.0, 1.0, 0.01, 0.0}) must(envelope->set(input++, value));
  must(envelope->init(2));
  check(envelope->perform() && envelope->values(0)[0] == 1 && envelope->release_periods() == 10);
  envelope->release();
  for (int i = 0; i < 12; ++i) check(envelope->perform().has_value());
  check(near(envelope->values(0)[0], 0));

  const auto analysis = must(factory.make("pvsanal", "f", "aiiii"));
  input = 0;
  for (const double value : {0.5, 64.0, 16.0, 64.0, 1.0}) must(analysis->set(input++, value));
  start(*analysis);
  for (int i = 0; i < 16; ++i) check(analysis->perform().has_value());
  // This release gives more values than there are bins, which a later one need not.
  check(analysis->spectrum(0).size() >= 66 && analysis->spectrum(0)[0] > 0.1F);

  const auto draw = [&](int seed) {
    const auto random = must(factory.make("random", "k", "kk", seed));
    must(random->set(1, 1.0));
    start(*random);
    return random->values(0)[0];
  };
  const double first = draw(5);
  check(draw(5) == first && draw(6) != first);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    check(argc == 3);
    const fs::path project = fs::canonical(argv[1]);
    fs::remove(fs::path(argv[2]) / "saved.orchard");
    fs::create_directories(argv[2]);
    settings();
    plain_data();
    devices(project, argv[2]);
    documents(project);
    opcodes();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "api.cpp: " << error.what() << '\n';
    return 1;
  }
}
