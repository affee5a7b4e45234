// A real audio thread beside a busy control thread. The sanitizer builds run these.
#include <atomic>
#include <cmath>
#include <random>
#include <thread>

#include "core/real_time.hpp"
#include "files/sound_writer.hpp"
#include "nodes/devices.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

/// Runs an engine as a host's audio thread would, in odd blocks with events of its own.
class AudioThread {
 public:
  AudioThread(Engine& engine, PortId control)
      : thread_([this, &engine, control](const std::stop_token& stop) {
          const Signal in = noise(300, 1);
          Signal out(300);
          for (int block = 0; !stop.stop_requested(); ++block, std::this_thread::yield()) {
            const int frames = 1 + block * 37 % 300;
            const std::array events{Event::set(engine.now(), control, block % 2 * 0.25)};
            engine.process(std::array{in.data()}, std::array{out.data()}, frames, events);
            bad += std::ranges::all_of(out, [](float x) { return std::isfinite(x); }) ? 0 : 1;
            heard += out[0] != 0 ? 1 : 0;
          }
        }) {}

  std::atomic<int> bad = 0;
  std::atomic<int> heard = 0;

 private:
  std::jthread thread_;
};

void wait_for_audio(Rig& rig) {
  for (const Frame until = rig.engine->now() + 100; rig.engine->now() < until;) rig.pump();
}

std::string document(int version) {
  return csd(
      "ksmps = 24\n0dbfs = 1\nmassign 0, 2\ngS1 chnget \"name\"\ngi1 ftgen 1, 0, 8, 10, 1\n"
      "instr 1\nout inch(1) * chnget:k(\"x\") + vco2(0.1, " +
          std::to_string(100 + version) +
          ")\n"
          "chnset timeinsts(), \"time\"\nchnset gS1, \"echo\"\nendin\n"
          "instr 2, 3\nprints \"note\\n\"\nnoteondur 1, 60, 90, 0.01\nendin",
      "i1 0 99");
}

TEST(Live, PlaysReloadsNotesAndTables) {
  Rig rig(document(0), {});
  int answers = 0;
  {
    const AudioThread audio(*rig.engine, rig.port("x"));
    std::mt19937 random(1);
    for (int step = 0; step < 200; ++step) {
      const auto choice = random() % 9;
      if (choice == 0) must(rig.load(document(step)));
      if (choice == 1) rig.trigger(0, "stop");
      if (choice == 2 || choice == 3) rig.trigger(0, "play");
      if (choice == 4) rig.midi(0, {0x90, 60, 100, 0x80, 60, 0});
      if (choice == 5) rig.score(0, "i 3.1 0 0.01");
      if (choice == 6)
        must(rig.engine->send(Event::text(0, rig.port("name"), std::to_string(step))));
      if (choice == 7) must(rig.engine->write_table("main", 1, {1, 2}));
      if (choice == 8)
        must(rig.engine->read_table("main", 1,
                                    [&](const auto& table) { answers += table ? 1 : 0; }));
      wait_for_audio(rig);
    }
    EXPECT_EQ(audio.bad, 0);
    EXPECT_GT(audio.heard, 0);
  }
  rig.engine.reset();
  EXPECT_GT(answers, 0);
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST(Live, EveryKindOfNodeIsRewiredOnSeveralThreads) {
  Rig rig(Settings{.threads = 3});
  rig.folder.write("a.csd", document(0));
  const auto sample = must(SoundWriter::create(rig.folder.path("a.wav"), {1, 44100}));
  must(sample->write(std::array<const float*, 1>{noise(900, 1).data()}, 0, 900));
  must(sample->commit());
  rig.folder.write("inner.orchard", patch_text("'a': {'type': 'late', 'frames': 9}",
                                               "['input.out', 'a.in'], ['a.out', 'output.in']"));
  must(rig.load_patch("'keep': {'type': 'affine'}",
                      "['input.out', 'keep.in'], ['keep.out', 'output.in']"));
  std::vector<std::string> types{"'csd', 'file': 'a.csd'", "'patch', 'file': 'inner.orchard'",
                                 "'feedback'", "'ticker', 'every': 500"};
  for (const auto& [type, factory] : builtin_devices())
    types.push_back("'" + type + (type == "player" ? "', 'file': 'a.wav'" : "'"));

  const AudioThread audio(*rig.engine, rig.port("keep.offset"));
  std::mt19937 random(2);
  int wires = 0;
  for (std::size_t step = 0; step < 500; ++step) {
    const std::size_t kind = step < types.size() ? step : random() % types.size();
    const std::string node = "n" + std::to_string(kind);
    const auto ports = rig.engine->info().ports;
    const Port& port = ports[random() % ports.size()];
    const auto choice = step < types.size() ? 0 : random() % 12;
    if (choice == 0 && !rig.apply("{'op': 'remove', 'node': '" + node + "'}")) {
      must(rig.apply("{'op': 'add', 'node': '" + node + "', 'type': " + types[kind] + "}"));
      (void)rig.apply("{'op': 'connect', 'from': '" + node + ".out', 'to': 'output.in'}");
      (void)rig.apply("{'op': 'connect', 'from': 'input.out', 'to': '" + node + ".in'}");
      (void)rig.apply("{'op': 'midi', 'port': '" + node + ".midi', 'bytes': [144, 60, 99]}");
    }
    if (choice == 1)
      must(rig.apply("{'op': 'undo'}").and_then([&] { return rig.apply("{'op': 'redo'}"); }));
    if (choice == 2) (void)rig.engine->read_node(node);
    if (choice == 3)
      (void)rig.apply("{'op': 'set', 'value': 0.5, 'ramp': 0.01, 'port': '" + port.name + "'}");
    for (int attempt = 0; choice > 3 && attempt < 20; ++attempt) {
      const std::string ends =
          "'from': '" + ports[random() % ports.size()].name + "', 'to': '" + port.name + "'}";
      if (!rig.apply("{'op': 'disconnect', " + ends) && !rig.apply("{'op': 'connect', " + ends))
        continue;
      ++wires;
      break;
    }
    wait_for_audio(rig);
  }
  EXPECT_GT(wires, 40);
  EXPECT_EQ(audio.bad, 0);
  EXPECT_GT(audio.heard, 0);
  EXPECT_EQ(rig.log(Level::error), "");
}

#if defined(ORCHARD_CHECKS_REAL_TIME)
TEST(LiveDeathTest, TheRealTimeCheckCatchesAPlantedAllocation) {
  struct Greedy final : Device {
    std::vector<Port> ports() const override { return {}; }
    void process(Slice& slice) noexcept override { kept.resize(kept.size() + slice.frames); }
    Signal kept;
  };
  Rig rig(Settings{.has_input = false});
  must(rig.engine->add_device("greedy", [](DeviceSetup&) { return std::make_unique<Greedy>(); }));
  must(rig.apply("{'op': 'add', 'node': 'a', 'type': 'greedy'}"));
  EXPECT_DEATH(rig.run(64), "unsafe-library-call.*malloc");
}
#endif

}  // namespace
}  // namespace orchard::test
