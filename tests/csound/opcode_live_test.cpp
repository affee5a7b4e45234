// Opcodes come and go while a real audio thread performs others. The sanitizer builds run these.
#include <atomic>
#include <random>
#include <thread>

#include "core/real_time.hpp"
#include "orchard/opcode.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

/// An oscillator on a table of its own, then noise, then a spectral round trip.
struct Chain {
  explicit Chain(const OpcodeFactory& factory) {
    const auto add = [&](const char* name, const char* out, const char* in,
                         const std::vector<double>& values) {
      auto opcode = must(factory.make(name, out, in, 1));
      const int first = opcodes.empty() ? 0 : 1;
      for (int i = 0; i < std::ssize(values); ++i) must(opcode->set(first + i, values[i]));
      must(opcodes.empty() ? opcode->set(2, must(factory.make_table(10., 256, {1., 0.5})))
                           : opcode->connect(0, *opcodes.back(), 0));
      must(opcode->init());
      opcodes.push_back(std::move(opcode));
    };
    add("oscilikt", "a", "kkk", {0.5, 440});
    add("noise", "a", "ak", {0.5});
    add("pvsanal", "f", "aiiii", {128, 32, 128, 1});
    add("pvsynth", "a", "f", {});
  }

  /// The period's last sample, or -9 on an error.
  [[nodiscard]] double perform() const noexcept ORCHARD_NONBLOCKING {
    for (const auto& opcode : opcodes) {
      if (!opcode->perform()) return -9;
    }
    return opcodes.back()->values(0).back();
  }

  std::vector<std::unique_ptr<Opcode>> opcodes;
};

TEST(OpcodesLive, ObjectsAreMadeAndDestroyedWhileOthersPerform) {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  const Chain playing(factory);
  std::vector<double> heard(3000);
  std::atomic<int> made = 0;
  std::atomic<bool> is_done = false;
  std::jthread audio([&] {
    for (int period = 0; period < std::ssize(heard); ++period) {
      while (made < period / 20) std::this_thread::yield();
      heard[period] = playing.perform();
    }
    is_done = true;
  });
  for (; !is_done; ++made) EXPECT_NE(Chain(factory).perform(), -9);
  audio.join();

  const Chain alone(factory);
  for (const double sample : heard) ASSERT_EQ(sample, alone.perform());
  EXPECT_NE(heard.back(), 0);
}

TEST(OpcodesLive, NodesAreEditedPlayedAndProbedOnSeveralThreads) {
  Rig rig(Settings{.threads = 3});
  const std::string table = "'tables': {'in2': {'gen': 10, 'size': 512, 'args': [1]}}";
  must(rig.load_patch(
      "'osc': {'type': 'opcode', 'name': 'poscil', 'in': 'kki', 'set': {'in0': 0.5, 'in1': 99}, " +
          table +
          "},"
          "'fft': {'type': 'opcode', 'name': 'pvsanal', 'set': {'in1': 256, 'in2': 64, 'in3': 256, "
          "'in4': 1}},"
          "'ifft': {'type': 'opcode', 'name': 'pvsynth'}",
      "['osc.out0', 'fft.in0'], ['fft.out0', 'ifft.in0'], ['ifft.out0', 'output.in']"));
  const std::vector<std::string> kinds{
      "'name': 'madsr', 'note': 'n', 'set': {'in0': 0.01, 'in1': 0.01, 'in2': 0.5, 'in3': 0.01}",
      "'name': 'randomi', 'note': 'n', 'set': {'in0': 0, 'in1': 1, 'in2': 500}",
      "'name': 'comb', 'set': {'in1': 1, 'in2': 0.01}", "'name': 'moogladder', 'set': {'in1': 900}",
      "'name': 'oscili', 'in': 'kki', 'set': {'in0': 0.1, 'in1': 300}, " + table};

  std::atomic<int> heard = 0;
  std::jthread audio([&](const std::stop_token& stop) {
    Signal out(300);
    for (int block = 0; !stop.stop_requested(); ++block, std::this_thread::yield()) {
      rig.engine->process({}, std::array{out.data()}, 1 + block * 37 % 300);
      heard += out[0] != 0 ? 1 : 0;
    }
  });
  std::mt19937 random(3);
  int frames_probed = 0;
  for (int step = 0; step < 300; ++step) {
    const std::size_t kind = random() % kinds.size();
    const std::string node = "n" + std::to_string(kind);
    const auto choice = random() % 7;
    if (choice < 2 && !rig.apply("{'op': 'remove', 'node': '" + node + "'}")) {
      must(rig.apply("{'op': 'add', 'node': '" + node + "', 'type': 'opcode', " + kinds[kind] +
                     "}"));
      must(rig.apply("{'op': 'connect', 'from': '" + node + ".out0', 'to': 'output.in'}"));
      if (kind == 2 || kind == 3)
        must(rig.apply("{'op': 'connect', 'from': 'osc.out0', 'to': '" + node + ".in0'}"));
    }
    if (choice == 2) (void)rig.apply("{'op': 'trigger', 'port': '" + node + ".play'}");
    if (choice == 3) (void)rig.apply("{'op': 'trigger', 'port': '" + node + ".release'}");
    if (choice == 4) rig.set(0, "fft.in1", 128 << random() % 3);
    if (choice == 5) rig.trigger(0, step % 2 == 0 ? "osc.play" : "fft.play");
    if (choice == 6) frames_probed += must(rig.engine->read_node("fft")).scope[0].empty() ? 0 : 1;
    for (const Frame until = rig.engine->now() + 100; rig.engine->now() < until;) {
      rig.pump();
      std::this_thread::yield();
    }
  }
  audio = {};
  EXPECT_GT(heard, 0);
  EXPECT_GT(frames_probed, 0);
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST(OpcodesLive, AChangedArgumentIsStartedByTheControlThread) {
  Rig rig(Settings{.has_input = false});
  must(rig.load_patch(
      "'a': {'type': 'opcode', 'name': 'line', 'set': {'in0': 1, 'in1': 1, 'in2': 1}}",
      "['a.out0', 'output.in']"));
  rig.pumps = false;
  for (const char* port : {"a.in0", "a.in2"}) rig.set(64, port, 0.5);
  EXPECT_EQ(rig.run(2048)[0].back(), 1);
  rig.pump();
  EXPECT_EQ(rig.run(2048)[0].back(), 0.5);
}

}  // namespace
}  // namespace orchard::test
