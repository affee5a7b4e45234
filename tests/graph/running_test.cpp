// Threads, buffers, idle nodes and meters.
#include <atomic>
#include <cfloat>
#include <cmath>
#include <random>
#include <set>
#include <thread>

#include "graph/graph.hpp"
#include "nodes/routing/through.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

struct Log {
  std::atomic<int> slices = 0;
  std::atomic<bool> ran_elsewhere = false;
  std::atomic<bool> kept_denormals = false;
  std::thread::id host = std::this_thread::get_id();
};

/// A slow filter that notes where and how it is run.
class Probe final : public Device {
 public:
  explicit Probe(Log& log) : log_(log) {}
  std::vector<Port> ports() const override {
    return {{"in", PortType::audio, Direction::input, 1},
            {"out", PortType::audio, Direction::output, 1}};
  }
  void process(Slice& slice) noexcept override {
    ++log_.slices;
    if (std::this_thread::get_id() != log_.host) log_.ran_elsewhere = true;
    const volatile float smallest = FLT_MIN;
    if (smallest / 2 != 0) log_.kept_denormals = true;
    for (int i = 0; i < slice.frames; ++i) {
      for (int turn = 0; turn < 8; ++turn) state_ = std::sin(state_ / 2 + slice.inputs[0][i]);
      slice.outputs[0][i] = state_;
    }
  }
  bool is_idle() const noexcept override { return state_ == 0; }

 private:
  Log& log_;
  float state_ = 0;
};

void add_probe(Rig& rig, Log& log) {
  must(rig.engine->add_device("probe", [&](DeviceSetup&) { return std::make_unique<Probe>(log); }));
}

/// A random web of devices and documents, rewired as it plays.
Audio random_web(int threads, unsigned block_seed, Log& log) {
  Rig rig(Settings{.offline = true, .threads = threads});
  add_probe(rig, log);
  rig.folder.write(
      "f.csd",
      csd("ksmps = 24\n0dbfs = 1\ninstr 1\nout tone(inch(1), 900) + rand:a(0.1)\nendin", "i1 0 9"));
  must(rig.load_patch("", ""));
  std::mt19937 random(7);
  const auto name = [](auto number) { return "n" + std::to_string(number); };
  const std::vector<std::string> types{"'probe'", "'probe'", "'affine'", "'late', 'frames': 5",
                                       "'csd', 'file': 'f.csd'"};
  for (int node = 0; node < 20; ++node) {
    must(rig.apply("{'op': 'add', 'node': '" + name(node) +
                   "', 'type': " + types[node % types.size()] + "}"));
    must(rig.apply("{'op': 'connect', 'from': '" + name(node) + ".out', 'to': 'output.in'}"));
    if (node < 10)
      must(rig.apply("{'op': 'connect', 'from': 'input.out', 'to': '" + name(node) + ".in'}"));
  }
  int applied = 0;
  for (Frame frame = 0; frame < 20000; frame += static_cast<Frame>(random() % 200)) {
    const auto to = random() % 20;
    const std::string ends = "'from': '" + name(random() % 20) + ".out', 'to': '" + name(to) +
                             (to % 5 == 2 ? ".gain'}" : ".in'}");
    applied += rig.apply("{'op': 'disconnect', " + ends, frame) ||
                       rig.apply("{'op': 'connect', " + ends, frame)
                   ? 1
                   : 0;
    if (random() % 3 == 0) must(rig.apply("{'op': 'undo'}", frame + 20));
  }
  EXPECT_GT(applied, 100);
  rig.next_block = [] { return 256; };
  if (block_seed > 0) rig.use_random_blocks(block_seed);
  rig.input = {noise(22000, 1)};
  return rig.run(22000);
}

TEST(Running, OutputIsTheSameForAnyThreadsAndBlocks) {
  Log alone;
  const Audio expected = random_web(1, 0, alone);
  ASSERT_GT(first_sound(expected[0], 21000), 0);
  EXPECT_FALSE(alone.ran_elsewhere);
  Log shared;
  EXPECT_TRUE(random_web(3, 0, shared) == expected);
  EXPECT_TRUE(random_web(2, 5, shared) == expected);
  EXPECT_TRUE(random_web(1, 6, shared) == expected);
}

TEST(Running, WorkersTakeHeavyBranchesWithDenormalsFlushed) {
  Log log;
  Rig rig(Settings{.offline = true, .threads = 2});
  add_probe(rig, log);
  must(rig.load_patch("'a': {'type': 'probe'}, 'b': {'type': 'probe'}, 'c': {'type': 'probe'}",
                      "['input.out', 'a.in'], ['input.out', 'b.in'], ['input.out', 'c.in']"));
  rig.next_block = [] { return 256; };
  rig.input = {noise(1000, 1)};
  for (int round = 0; round < 1000 && !log.ran_elsewhere; ++round) {
    rig.input[0].resize(rig.engine->now() + 2560, 0.5F);
    rig.run(2560);
  }
  EXPECT_TRUE(log.ran_elsewhere);
  EXPECT_FALSE(log.kept_denormals);
}

TEST(Running, IdleNodesAreSkippedUntilSoundArrives) {
  Log log;
  Rig rig(Settings{.has_input = false, .offline = true});
  add_probe(rig, log);
  must(rig.load_patch("'a': {'type': 'affine'}, 'p': {'type': 'probe'}",
                      "['a.out', 'p.in'], ['p.out', 'output.in']"));
  rig.run(64);
  log.slices = 0;
  EXPECT_EQ(first_sound(rig.run(6400)[0]), -1);
  EXPECT_EQ(log.slices, 0);
  rig.set(6464 + 96, "a.offset", 1);
  EXPECT_EQ(first_sound(rig.run(200)[0]), 96);
}

/// Of `count` diamonds in a row: one cell into two, and those into the next.
std::size_t buffer_bytes(int count) {
  const graph::Format format{{.sample_rate = 48000}};
  graph::Topology topology;
  const auto add = [&](std::unique_ptr<Node> node,
                       graph::Vertex::Role role = graph::Vertex::Role::inner) {
    return topology.vertices
        .emplace_back(std::make_shared<graph::Vertex>("", std::move(node), std::vector<PortId>(),
                                                      format, role))
        .get();
  };
  graph::Vertex* last = add(std::make_unique<ThroughNode>(2));
  for (int i = 0; i < count; ++i) {
    graph::Vertex* next = add(std::make_unique<ThroughNode>(2));
    for (int side = 0; side < 2; ++side) {
      graph::Vertex* middle = add(std::make_unique<ThroughNode>(2));
      topology.links.insert(topology.links.end(),
                            {{{last, 1}, {middle, 0}}, {{middle, 1}, {next, 0}}});
    }
    last = next;
  }
  topology.links.push_back(
      {{last, 1},
       {add(graph::make_host_port_node(Direction::input, 2), graph::Vertex::Role::sink), 0}});
  graph::Graph graph(format);
  must(graph.commit(std::move(topology), 0));
  return graph.buffer_bytes();
}

TEST(Running, BuffersAreReused) { EXPECT_EQ(buffer_bytes(300), buffer_bytes(3)); }

TEST(Running, MetersAndCostCanBeRead) {
  Log log;
  Rig rig;
  add_probe(rig, log);
  must(
      rig.load_patch("'a': {'type': 'affine', 'set': {'gain': -2}}, 'busy': {'type': 'probe'}, "
                     "'idle': {'type': 'probe'}",
                     "['input.out', 'a.in'], ['a.out', 'output.in'], ['input.out', 'busy.in']"));
  for (const char* node : {"a", "output"})
    EXPECT_EQ(must(rig.engine->read_node(node)).peaks, Signal{0});
  rig.input = {Signal(4000, 0.125)};
  rig.input[0][99] = 0.25;
  rig.run(2000);
  for (const char* node : {"a", "output"})
    EXPECT_EQ(must(rig.engine->read_node(node)).peaks, Signal{0.5});
  rig.run(2000);
  EXPECT_EQ(must(rig.engine->read_node("a")).peaks, Signal{0.25});
  EXPECT_GT(must(rig.engine->read_node("busy")).load, 0);
  EXPECT_EQ(must(rig.engine->read_node("idle")).load, 0);
  EXPECT_TRUE(has(refusal(rig.engine->read_node("bsuy")), "did you mean 'busy'?"));
}

TEST(Running, ARemovedNodeIsFreedOnceItHasFaded) {
  const auto token = std::make_shared<Log>();
  struct Holder final : Device {
    explicit Holder(std::shared_ptr<Log> held) : token(std::move(held)) {}
    std::vector<Port> ports() const override { return {}; }
    void process(Slice& /*slice*/) noexcept override {}
    std::shared_ptr<Log> token;
  };
  Rig rig(Settings{});
  must(rig.engine->add_device("holder",
                              [&](DeviceSetup&) { return std::make_unique<Holder>(token); }));
  must(rig.apply("{'op': 'add', 'node': 'a', 'type': 'holder'}"));
  rig.run(64);
  must(rig.apply("{'op': 'remove', 'node': 'a'}"));
  rig.run(64);
  EXPECT_EQ(token.use_count(), 2);
  rig.run(1000);
  EXPECT_EQ(token.use_count(), 1);
}

}  // namespace
}  // namespace orchard::test
