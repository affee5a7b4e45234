// Commands that fall due together are carried out as one edit. The reference is the same commands
// given one at a time.
#include <random>

#include "engine/editor.hpp"
#include "engine/internals.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using action::Add;
using action::Connect;

Command add_affine(const std::string& name, double offset) {
  return {{Add{{name, "affine", {}, {}, {{"offset", offset}}}}}};
}

std::size_t layouts_of(const Rig& rig) { return EngineInternals::editor_of(*rig.engine).layouts(); }

/// One of many edits to six nodes. Most are right for some state of the patch and wrong for others.
/// Only runs that all add or all remove are merged, so each round `grows` or does not.
Command random_command(std::mt19937& random, bool grows) {
  const auto node = [&] { return std::string(1, static_cast<char>('a' + random() % 6)); };
  const auto wire = [&] {
    return Connection{node() + ".out", random() % 2 == 0 ? "output.in" : node() + ".in"};
  };
  const double value = static_cast<double>(random() % 100) / 100;
  const action::Set set{node() + ".offset", value, random() % 2 == 0 ? 0 : 0.004};
  const auto kind = random() % 12;
  if (kind == 0) return {{set}};
  if (kind == 1) return {{action::Expose{"level", node() + ".offset"}}};
  if (kind == 2) return {{add_affine(node(), value).actions[0], set}};
  if (!grows) return {{kind < 7 ? Action(action::Remove{node()}) : action::Disconnect{wire()}}};
  return kind < 6 ? add_affine(node(), value) : Command{{Connect{wire()}}};
}

TEST(MergedCommands, SoundAndUndoAsTheyDoOneByOne) {
  std::size_t saved_layouts = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Rig single;
    Rig merged;
    for (Rig* rig : {&single, &merged}) must(rig->load_patch("", ""));
    for (int round = 0; round < 8; ++round) {
      std::vector<Command> taken;
      while (taken.size() < (round % 2 == 0 ? 12U : 4U)) {
        Command command = random_command(random, round % 2 == 0);
        if (apply_command(*single.engine, command)) taken.push_back(std::move(command));
      }
      std::size_t done = 0;
      must(apply_commands(*merged.engine, taken, 0, done));
      ASSERT_EQ(done, taken.size());
      ASSERT_EQ(merged.engine->patch(), single.engine->patch());
      const Signal wanted = single.run(1024)[0];
      const Signal got = merged.run(1024)[0];
      for (std::size_t i = 0; i < got.size(); ++i) ASSERT_NEAR(got[i], wanted[i], 1e-5) << round;
    }
    saved_layouts += layouts_of(single) - layouts_of(merged);
    while (single.apply("{'op': 'undo'}")) {
      must(merged.apply("{'op': 'undo'}"));
      ASSERT_EQ(merged.engine->patch(), single.engine->patch());
    }
    EXPECT_TRUE(has(refusal(merged.apply("{'op': 'undo'}")), "nothing to undo"));
  }
  EXPECT_GT(saved_layouts, 1000U);
}

TEST(MergedCommands, ThousandsTakeOneLayoutAndTheLastCanBeUndoneAlone) {
  Rig rig;
  must(rig.load_patch("", ""));
  std::vector<Command> commands;
  for (int i = 0; i < 1000; ++i) {
    const std::string name = "n" + std::to_string(i);
    commands.push_back(add_affine(name, 0));
    commands.push_back({{Connect{{name + ".out", "output.in"}}}});
    commands.push_back({{action::Set{name + ".offset", 0x1p-10}}});
  }
  const std::size_t before = layouts_of(rig);
  std::size_t done = 0;
  must(apply_commands(*rig.engine, commands, 0, done));
  EXPECT_EQ(layouts_of(rig), before + 1);
  EXPECT_EQ(rig.run(64)[0].back(), 1000.0F / 1024);
  for (int step = 0; step < 256; ++step) must(rig.apply("{'op': 'undo'}"));
  EXPECT_EQ(current_patch(*rig.engine).nodes().size(), 1000U - 85);
  EXPECT_TRUE(has(refusal(rig.apply("{'op': 'undo'}")), "nothing to undo"));
}

TEST(MergedCommands, TheOneAtFaultIsFoundAndThoseBeforeItStay) {
  for (const std::size_t wrong : {0U, 37U, 99U}) {
    Rig rig;
    must(rig.load_patch("", ""));
    std::vector<Command> commands(100);
    for (std::size_t i = 0; i < commands.size(); ++i)
      commands[i] = add_affine("n" + std::to_string(i), 0);
    commands[wrong] = {{Add{{"bad", "afine"}}}};
    // Taking the node away again must not hide that it could not be made.
    commands.push_back({{action::Remove{"bad"}}});
    std::size_t done = 0;
    EXPECT_TRUE(has(refusal(apply_commands(*rig.engine, commands, 0, done)), "type 'afine'"));
    EXPECT_EQ(done, wrong);
    EXPECT_EQ(current_patch(*rig.engine).nodes().size(), wrong);
  }
}

TEST(MergedCommands, ALaterOneDoesNotHideARefusal) {
  const std::string nodes =
      "'a': {'type': 'affine'}, 'b': {'type': 'affine'}, 's': {'type': 'synth'},"
      "'p': {'type': 'pattern', 'to': 's.midi'}";
  NodeSpec early{"q", "pattern"};
  early.options.set("to", "late.midi");
  const std::vector<std::vector<Command>> pairs{
      {{{Connect{{"b.out", "a.in"}}}}, {{action::Disconnect{{"a.out", "b.in"}}}}},
      {{{Add{early}}}, {{Add{{"late", "synth"}}}}},
      {{{action::Remove{"s"}}}, {{action::Remove{"p"}}}}};
  for (const std::vector<Command>& pair : pairs) {
    Rig rig;
    must(rig.load_patch(nodes, "['a.out', 'b.in']"));
    const std::string alone = refusal(apply_command(*rig.engine, pair[0]));
    ASSERT_NE(alone, refusal(Result<void>()));
    std::size_t done = 0;
    EXPECT_EQ(refusal(apply_commands(*rig.engine, pair, 0, done)), alone);
    EXPECT_EQ(done, 0U);
  }
}

TEST(MergedCommands, AValueDoesNotWaitForAnEditThatIsHeldUp) {
  const auto play = [](const std::vector<Command>& commands) {
    Rig rig;
    must(rig.load_patch("'a': {'type': 'affine'}", "['a.out', 'output.in']"));
    must(apply_command(*rig.engine, add_affine("first", 0), 4800));
    std::size_t done = 0;
    must(apply_commands(*rig.engine, commands, 0, done));
    return rig.run(512)[0];
  };
  const Command set{{action::Set{"a.offset", 1.0}}};
  const Signal alone = play({set});
  EXPECT_EQ(alone.back(), 1);
  EXPECT_EQ(play({add_affine("second", 0), set}), alone);
}

TEST(MergedCommands, ALaterWireIntoANewOpcodeFadesAndOneInItsBatchDoesNot) {
  const Command add =
      must(parse_command(R"({"op": "add", "node": "f", "type": "opcode", "name": "upsamp"})"));
  const Command feed{{Connect{{"a.level", "f.in0"}}}};
  const Command hear{{Connect{{"f.out0", "output.in"}}}};
  const auto play = [](const std::vector<Command>& commands, std::size_t at_once) {
    Rig rig;
    must(rig.load_patch("'a': {'type': 'affine', 'set': {'offset': 1}}", ""));
    rig.run(64);
    for (std::size_t done = 0; done < commands.size();)
      must(apply_commands(*rig.engine, std::span(commands).subspan(done, at_once), 0, done));
    return rig.run(1024)[0];
  };
  const Signal one_by_one = play({add, feed, hear}, 1);
  EXPECT_EQ(play({add, feed, hear}, 3), one_by_one);
  EXPECT_NE(play({{{add.actions[0], feed.actions[0], hear.actions[0]}}}, 1), one_by_one);
}

}  // namespace
}  // namespace orchard::test
