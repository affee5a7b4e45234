// The C++ opcode API. tests/cli has the nodes, and the sweep against Csound itself.
#include "orchard/opcode.hpp"

#include <cmath>
#include <filesystem>
#include <numbers>

#include "files/sound_writer.hpp"
#include "files/text.hpp"
#include "orchard/orchard.h"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

class Opcodes : public ::testing::Test {
 protected:
  /// With its first inputs set, and not yet initialised.
  std::unique_ptr<Opcode> make(const char* name, const char* out, const char* in,
                               const std::vector<double>& values = {}, int seed = 0) {
    auto opcode = must(factory.make(name, out, in, seed));
    for (int input = 0; input < std::ssize(values); ++input)
      must(opcode->set(input, values[input]));
    return opcode;
  }

  static std::vector<double> run(Opcode& opcode, int periods) {
    std::vector<double> all;
    for (int i = 0; i < periods; ++i) {
      EXPECT_TRUE(opcode.perform());
      all.insert(all.end(), opcode.values(0).begin(), opcode.values(0).end());
    }
    return all;
  }

  Folder folder;
  OpcodeFactory factory = must(OpcodeFactory::create({8000, 10, folder.path()}));
};

TEST_F(Opcodes, ATableAndBoundArgumentsGiveTheClosedForm) {
  const auto sine = make("poscil", "a", "kki", {0.5});
  const double pitch = 440;
  std::array<double, 10> out{};
  must(sine->bind_input(1, &pitch));
  must(sine->bind_output(0, out.data()));
  must(sine->set(2, must(factory.make_table(10., 8192, {0., 1.}))));
  must(sine->init());
  for (int frame = 0; frame < 200; ++frame) {
    if (frame % 10 == 0) run(*sine, 1);
    EXPECT_NEAR(out[frame % 10], 0.5 * std::sin(2 * std::numbers::pi * 880 * frame / 8000), 1e-6);
  }
}

TEST_F(Opcodes, AnOutputsSizeIsTheLengthOfAnArrayThatTheOpcodeFills) {
  const auto window = make("shiftin", "k[]", "a", {0.5});
  must(window->size_output(0, 20));
  must(window->init());
  run(*window, 1);
  EXPECT_EQ(run(*window, 1), std::vector(20, 0.5));
}

TEST_F(Opcodes, OverloadsAreResolvedAndOptionalArgumentsFilledIn) {
  using Types = std::vector<std::string>;
  EXPECT_EQ(must(factory.make("moogladder"))->input_types(), (Types{"a", "k", "k", "i"}));
  EXPECT_EQ(must(factory.make("moogladder", {}, "aai"))->input_types(),
            (Types{"a", "a", "k", "i"}));
  EXPECT_EQ(must(factory.make("mtof", {}, "i"))->output_types(), Types{"i"});
  EXPECT_EQ(must(factory.make("mul", {}, "ia"))->output_types(), Types{"a"});
  EXPECT_TRUE(has(refusal(factory.make("moogladder", "k", "akk")), R"(it gives "a" from)"));
  EXPECT_TRUE(has(refusal(factory.make("moogladdr")), "did you mean 'moogladder'"));
  EXPECT_TRUE(has(refusal(factory.make("tone", "a", "a%")), "not a list of types"));
  EXPECT_TRUE(has(refusal(factory.make("turnoff")), "acts on the note"));
  EXPECT_TRUE(has(refusal(factory.make("system_i")), "is refused"));
  EXPECT_TRUE(has(refusal(make("tone", "a", "ak")->set(1, "high")), "does not suit a string"));
  EXPECT_TRUE(has(refusal(make("tone", "a", "ak")->set(7, 1.)), "no input 7"));
}

TEST_F(Opcodes, StringsArraysAndSpectraPassBetweenThem) {
  const auto text = make("sprintf", "S", "Si");
  must(text->set(0, "%dA"));
  must(text->set(1, 4.));
  const auto pitch = make("ntof", "i", "S");
  must(pitch->connect(0, *text, 0));
  const auto tone = make("poscil", "a", "kk", {1});
  must(tone->connect(1, *pitch, 0));
  const auto analysis = make("pvsanal", "f", "aiiii", {0, 256, 64, 256, 1});
  must(analysis->connect(0, *tone, 0));
  const auto bin = make("pvsbin", "kk", "fk");
  must(bin->set(1, 14.));
  EXPECT_TRUE(has(refusal(bin->init()), "no signal"));
  must(bin->connect(0, *analysis, 0));
  const std::array chain{text.get(), pitch.get(), tone.get(), analysis.get(), bin.get()};
  for (Opcode* opcode : chain) must(opcode->init());
  for (int period = 0; period < 100; ++period) {
    for (Opcode* opcode : chain) ASSERT_TRUE(opcode->perform());
  }
  EXPECT_EQ(text->text(0), "4A");
  EXPECT_NEAR(bin->values(1)[0], 440, 0.1);
  EXPECT_EQ(analysis->spectrum(0)[2 * 14 + 1], bin->values(1)[0]);
  must(analysis->set(1, 128.));
  must(analysis->init());
  EXPECT_TRUE(has(std::string(bin->perform().error()), "changed its size"));

  const auto sorted = make("sorta", "k[]", "k[]");
  must(sorted->set(0, std::vector{3., 1., 2.}));
  must(sorted->init());
  EXPECT_EQ(run(*sorted, 1), (std::vector{1., 2., 3.}));
}

TEST_F(Opcodes, ErrorsAreReturnedWithCsoundsMessage) {
  const auto delay = make("delay", "a", "ai", {1, -1});
  EXPECT_FALSE(delay->perform());
  EXPECT_TRUE(has(refusal(delay->init()), "illegal delay time"));
  must(delay->set(1, 0.001));
  must(delay->init());
  EXPECT_EQ(run(*delay, 1), (std::vector<double>{0, 0, 0, 0, 0, 0, 0, 0, 1, 1}));

  // Csound leaves this one by longjmp.
  EXPECT_TRUE(has(refusal(make("oscili", "a", "kki", {1, 1, 5})->init()), "Invalid ftable no. 5"));
  const auto filter = make("lowres", "a", "akk", {1, 0, 1});
  must(filter->init());
  EXPECT_TRUE(has(std::string(filter->perform().error()), "must be positive"));
  EXPECT_TRUE(has(refusal(make("wgpluck2", "a", "ikikk")->init()), "in2 must be at least 1"));
  EXPECT_TRUE(has(refusal(factory.make_table(7., 16, {0., -4., 1.})), "negative segment"));
  EXPECT_TRUE(has(refusal(factory.make_table(1., 0, {"none.wav", 0., 0., 0.})), "none.wav"));
  EXPECT_TRUE(has(refusal(factory.make_table("none", 16, {1.})), "not defined"));
}

TEST_F(Opcodes, TablesComeFromNamedRoutinesOtherTablesAndLongLists) {
  EXPECT_NEAR(must(factory.make_table("tanh", 8, {0., 8., 1.}))->values()[1], std::tanh(1.), 0.2);
  const auto source = must(factory.make_table(-2., 4, {1., 2., 3., 5.}));
  EXPECT_EQ(must(factory.make_table(-24., 4, {source, 0., 8.}))->values()[2], 4);
  std::vector<TableArgument> many;
  many.reserve(5000);
  for (int i = 0; i < 5000; ++i) many.emplace_back(static_cast<double>(i));
  const auto table = must(factory.make_table(-2., 0, many));
  ASSERT_EQ(table->values().size(), 5001U);
  EXPECT_EQ(table->values()[4999], 4999);
}

TEST_F(Opcodes, AnEnvelopeIsReleasedAndStartedAgain) {
  const auto envelope = make("linsegr", "k", "iiiii", {0, 0.01, 1, 0.1, 0});
  must(envelope->init());
  const auto attack = run(*envelope, 200);
  EXPECT_EQ(attack.back(), 1);
  envelope->release();
  ASSERT_EQ(envelope->release_periods(), 80);
  EXPECT_NEAR(run(*envelope, 41).back(), 0.5, 0.02);
  must(envelope->init());
  EXPECT_EQ(run(*envelope, 200), attack);
}

TEST_F(Opcodes, EachHasItsOwnRandomNumbers) {
  const auto draw = [&](int seed, bool is_disturbed) {
    const auto mine = make("gauss", "a", "k", {1}, seed);
    const auto other = make("gauss", "a", "k", {1}, seed);
    must(mine->init());
    must(other->init());
    run(*other, is_disturbed ? 3 : 0);
    return run(*mine, 3);
  };
  EXPECT_EQ(draw(5, false), draw(5, true));
  EXPECT_NE(draw(0, false), draw(0, false));
}

TEST_F(Opcodes, FilesAreFoundInTheFolderAndClosedWithTheOpcode) {
  const Signal sound = noise(100, 1);
  const auto file = must(SoundWriter::create(folder.path("a.wav"), {1, 8000}));
  must(file->write(std::array{sound.data()}, 0, 100));
  must(file->commit());
  const auto open_files = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  };
  const auto before = open_files();
  auto player = make("diskin2", "a", "S");
  must(player->set(0, "a.wav"));
  for (int start = 0; start < 2; ++start) {
    must(player->init());
    EXPECT_EQ(run(*player, 10), std::vector<double>(sound.begin(), sound.end()));
    EXPECT_EQ(open_files(), before + 1);
  }
  // It keeps its instance alive.
  factory = must(OpcodeFactory::create());
  run(*player, 1);
  player.reset();
  EXPECT_EQ(open_files(), before);
}

TEST_F(Opcodes, TheCApiListsResolvesProbesAndSaves) {
  const char* json = nullptr;
  ASSERT_EQ(orchard_list_opcodes(&json), ORCHARD_OK);
  EXPECT_TRUE(has(json, R"("name": "vco2", "out": "a", "in": "kkoOOo", "supported": true)"));
  ASSERT_EQ(orchard_resolve_opcode("tone", nullptr, "ai", &json), ORCHARD_OK);
  EXPECT_TRUE(has(json, R"("inputs": ["a", "k", "i"], "defaults": [null, null, 0])"));
  EXPECT_EQ(orchard_resolve_opcode("goto", nullptr, nullptr, &json), ORCHARD_FAILED);

  folder.write("list.txt", "1 2 3\n");
  const std::string patch = folder.write("a.orchard", R"({"orchard": 1, "nodes": {
      "array": {"type": "opcode", "name": "fillarray", "in": "S", "set": {"in0": "list.txt"}},
      "audio": {"type": "opcode", "name": "upsamp", "set": {"in0": 0.25}, "duration": 1},
      "frame": {"type": "opcode", "name": "pvsinit", "set": {"in0": 256}},
      "number": {"type": "opcode", "name": "tablei", "out": "k", "in": "ki", "ranges": {"in0": [1.5, 2]},
                 "tables": {"in1": {"gen": -23, "size": 4, "args": ["list.txt"]}}},
      "text": {"type": "opcode", "name": "strupper", "set": {"in0": "a"}}}})");
  auto config = ORCHARD_INIT(orchard_config);
  config.flags = ORCHARD_OFFLINE;
  orchard_engine engine = 0;
  ASSERT_EQ(orchard_create(&config, &engine), ORCHARD_OK);
  ASSERT_EQ(orchard_load(engine, patch.c_str()), ORCHARD_OK) << orchard_last_error();
  std::filesystem::create_directory(folder.path("moved"));
  ASSERT_EQ(orchard_save(engine, folder.path("moved/a.orchard").c_str()), ORCHARD_OK);
  ASSERT_EQ(orchard_load(engine, folder.path("moved/a.orchard").c_str()), ORCHARD_OK)
      << orchard_last_error();
  EXPECT_TRUE(has(must(read_text(folder.path("moved/a.orchard"))), R"("in0": "a")"));

  const auto probe = [&](const std::string& node) {
    Signal values(4096);
    std::int32_t count = 0;
    for (int turn = 0; turn < 2; ++turn) {
      orchard_process(engine, nullptr, 0, nullptr, 0, 2048);
      EXPECT_EQ(orchard_probe(engine, (node + ".out0").c_str(), values.data(), 4096, &count),
                ORCHARD_OK);
    }
    values.resize(count);
    return values;
  };
  EXPECT_EQ(probe("array"), (Signal{1, 2, 3}));
  EXPECT_EQ(probe("audio"), Signal(2048, 0.25));
  EXPECT_EQ(probe("frame").size(), 258U);
  EXPECT_EQ(probe("number"), Signal{2.5});
  EXPECT_EQ(probe("text"), Signal{'A'});

  EXPECT_EQ(orchard_command_from(engine, R"({"at": 0.1, "op": "trigger", "port": "audio.release"})",
                                 24000),
            ORCHARD_OK);
  orchard_process(engine, nullptr, 0, nullptr, 0, 10000);
  auto progress = ORCHARD_INIT(orchard_progress);
  ASSERT_EQ(orchard_get_progress(engine, &progress), ORCHARD_OK);
  EXPECT_EQ(progress.is_playing, 0);
  EXPECT_EQ(progress.finished_frame, 28800);
  orchard_destroy(engine);
}

}  // namespace
}  // namespace orchard::test
