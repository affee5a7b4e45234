// An opcode node goes into Csound once for a whole block, unless something happens inside it.
#include "support/rig.hpp"

namespace orchard::test {
namespace {

std::string opcode(const std::string& name, const std::string& kind, const std::string& out,
                   const std::string& in, const std::string& values, const std::string& more = "") {
  return "'" + name + "': {'type': 'opcode', 'name': '" + kind + "', 'out': '" + out +
         "', 'in': '" + in + "', 'set': {" + values + "}" + more + "},";
}

TEST(SteadyOpcodes, ALargeGraphFollowsStepsAndRampsAsItsInstrumentDoes) {
  constexpr int voices = 12;
  std::string nodes;
  std::string wires;
  std::string score;
  for (int i = 0; i < voices; ++i) {
    const std::string id = std::to_string(i);
    const std::string pitch = std::to_string(200 + 31 * i);
    nodes += opcode("g" + id, "linseg", "k", "iii", "'in0': " + pitch + ", 'in1': 1, 'in2': 900");
    nodes += opcode("o" + id, "oscili", "a", "kk", "'in0': 0.05");
    nodes += opcode("f" + id, "tone", "a", "ak", "'in1': 2000");
    for (const auto& [from, to] : {std::pair("g" + id, "o" + id + ".in1"),
                                   {"o" + id, "f" + id + ".in0"},
                                   {"f" + id, "output.in"}}) {
      wires.append("['").append(from).append(".out0', '").append(to).append("'],");
    }
    score += "i1 0 9 " + pitch + "\n";
  }
  const auto play = [](Rig& rig, const std::vector<std::string>& cutoffs) {
    for (const std::string& cutoff : cutoffs) {
      rig.set(320, cutoff, 300);
      rig.set(1100, cutoff, 5000, 700);
      rig.set(1500, cutoff, 800);
      rig.set(2559, cutoff, 100, 40);
    }
    return rig.run(4000)[0];
  };
  Rig instrument(
      csd("ksmps = 32\n0dbfs = 1\nchn_k \"cutoff\", 1, 2, 2000, 0, 9000\ninstr 1\n"
          "out tone(oscili:a(0.05, linseg:k(p4, 1, 900)), chnget:k(\"cutoff\"))\nendin",
          score));
  instrument.set(0, "cutoff", 2000);
  const Signal expected = play(instrument, {"cutoff"});
  ASSERT_GT(std::ranges::max(expected), 0.1);

  std::vector<std::string> cutoffs(voices);
  for (int i = 0; i < voices; ++i) cutoffs[i] = "f" + std::to_string(i) + ".in1";
  for (const int block : {32, 100, 256}) {
    Rig graph(Settings{.has_input = false, .offline = true});
    graph.next_block = [=] { return block; };
    must(graph.load_patch(nodes, wires));
    const Signal heard = play(graph, cutoffs);
    for (std::size_t i = 0; i < heard.size(); ++i)
      ASSERT_NEAR(heard[i], expected[i], 1e-6) << block << " " << i;
  }
}

TEST(SteadyOpcodes, AnErrorInsideABlockSilencesItFromThatPeriodOn) {
  Rig rig(Settings{.has_input = false, .offline = true});
  rig.next_block = [] { return 256; };
  must(rig.load_patch(opcode("o", "oscilikt", "a", "kkk", "'in0': 0.5, 'in1': 99",
                             ", 'tables': {'in2': {'gen': 10, 'size': 512, 'args': [1]}}"),
                      "['o.out0', 'output.in']"));
  rig.set(352, "o.in2", 9999);
  const Signal heard = rig.run(1024)[0];
  EXPECT_NE(heard[351], 0);
  EXPECT_EQ(first_sound(heard, 352), -1);
  EXPECT_TRUE(has(rig.log(Level::error), "9999"));
}

}  // namespace
}  // namespace orchard::test
