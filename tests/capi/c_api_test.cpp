// The C API, and the voices that it spawns.
#include <cmath>
#include <numeric>

#include "support/c_rig.hpp"
#include "support/steps.hpp"

namespace orchard::test {
namespace {

using Voices = std::vector<orchard_voice>;

/// Its output is its control, x.
std::string steady(const std::string& seconds = "99") {
  return csd(
      "ksmps = 10\n0dbfs = 1\nchn_k \"x\", 1, 2, 0.25, 0, 1\n"
      "instr 1\nout a(0) + chnget:k(\"x\")\nendin",
      "i1 0 " + seconds);
}

std::string tone() {
  return csd("ksmps = 10\n0dbfs = 1\ninstr 1\nout poscil(0.1, chnget:i(\"x\"))\nendin", "i1 0 99");
}

double rms(const Signal& signal) {
  return std::sqrt(std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.) /
                   static_cast<double>(signal.size()));
}

TEST(CApi, LoadsFilesThatNameEachOtherFromMemory) {
  CRig rig;
  rig.add_file("sounds/level.inc", "gilevel = 0.5");
  rig.add_file("sounds/a.csd",
               csd("0dbfs = 1\n#include \"level.inc\"\ninstr 1\nprints \"hello\\n\"\n"
                   "out a(0) + gilevel\nendin",
                   "i1 0 9"));
  rig.add_file("a.orchard", R"({"orchard": 1, "connections": [["a.out", "output.in"]],
                                "nodes": {"a": {"type": "csd", "file": "sounds/a.csd"}}})");
  ok(orchard_load(rig.engine, "a.orchard"));
  EXPECT_EQ(rig.run(1000)[0][999], 0.5F);
  EXPECT_TRUE(has(rig.printed, "hello"));
  EXPECT_EQ(orchard_add_file(rig.engine, "../out.csd", "", 0), ORCHARD_FAILED);
}

TEST(CApi, AFailedLoadSaysWhereAndTheOldSoundGoesOn) {
  CRig rig;
  rig.load(steady());
  rig.add_file("bad.csd", csd("instr 1\nout nonsense(1)\nendin"));
  EXPECT_EQ(orchard_load(rig.engine, "bad.csd"), ORCHARD_FAILED);
  EXPECT_TRUE(has(orchard_last_error(), "bad.csd:"));
  EXPECT_EQ(orchard_command(rig.engine, "{"), ORCHARD_FAILED);
  EXPECT_EQ(rig.run(100)[0][99], 0.25F);
}

TEST(CApi, ListsPorts) {
  CRig rig;
  rig.load(steady());
  auto info = ORCHARD_INIT(orchard_info);
  ok(orchard_get_info(rig.engine, &info));
  EXPECT_EQ(info.output_channels, 1);
  auto port = ORCHARD_INIT(orchard_port_info);
  for (int i = 0; i < info.port_count; ++i) {
    ok(orchard_get_port_info(rig.engine, i, &port));
    if (std::string(port.address) == "main.x") break;
  }
  EXPECT_STREQ(port.address, "main.x");
  EXPECT_EQ(std::tuple(port.type, port.is_input, port.default_value, port.max),
            std::tuple(ORCHARD_CONTROL, 1, 0.25, 1.));
  EXPECT_NE(orchard_get_port_info(rig.engine, info.port_count, &port), ORCHARD_OK);
}

TEST(CApi, EventsLandOnTheirFrameAndFinishedComesBack) {
  CRig rig;
  rig.load(steady("0.01"));
  const orchard_port finished = rig.port("finished");
  const orchard_event later{sizeof later, rig.port("x"), 250, 0, 0.5, nullptr, 0};
  const orchard_event sooner{sizeof sooner, rig.port("x"), 30, 0, 0.75, nullptr, 0};
  ok(orchard_send(rig.engine, &later));
  ok(orchard_add_event(rig.engine, &sooner));
  const Signal out = rig.run(500)[0];
  EXPECT_EQ((Signal{out[29], out[30], out[249], out[250], out[479], out[480]}),
            (Signal{0.25, 0.75, 0.75, 0.5, 0.5, 0}));
  EXPECT_EQ(rig.get("x"), 0.5);
  EXPECT_EQ(rig.events, std::vector{finished});
  auto sent = ORCHARD_INIT(orchard_event);
  ok(orchard_get_sent(rig.engine, 0, &sent));
  EXPECT_EQ(std::pair(sent.port, sent.frame), std::pair(finished, 80));
  EXPECT_EQ(orchard_get_sent(rig.engine, 1, &sent), ORCHARD_EMPTY);

  ok(orchard_command(rig.engine, R"({"op": "trigger", "port": "play"})"));
  EXPECT_EQ(rig.run(100)[0][99], 0.5F);
}

TEST(CApi, InterleavedBlocksOfAnySizeWorkInPlace) {
  CRig rig(ORCHARD_HAS_INPUT);
  rig.load(
      csd("ksmps = 1\nnchnls = 2\n0dbfs = 1\ninstr 1\nout inch(2), inch(1) / 2\nendin", "i1 0 9"));
  for (const int frames : {1, 0, 255, 3001}) {
    const Signal in = noise(2 * frames + 2, frames);
    Signal both = in;
    ok(orchard_process_interleaved(rig.engine, both.data(), 2, both.data(), 2, frames));
    for (int i = 0; i < 2 * frames; i += 2)
      ASSERT_EQ(std::pair(both[i], both[i + 1]), std::pair(in[i + 1], in[i] / 2));
    EXPECT_EQ(both.back(), in.back());
  }
}

TEST(CApi, StaleAndNullHandlesAreErrors) {
  orchard_engine gone = 0;
  orchard_port foreign = 0;
  {
    CRig first;
    first.load(steady());
    gone = first.engine;
    foreign = first.port("x");
  }
  CRig rig;
  rig.load(steady());
  const orchard_port x = rig.port("x");
  for (const orchard_engine engine : {orchard_engine{0}, gone, ~orchard_engine{0}}) {
    Signal out(4, 1);
    EXPECT_EQ(orchard_process_interleaved(engine, nullptr, 0, out.data(), 2, 2),
              ORCHARD_BAD_HANDLE);
    EXPECT_EQ(out, Signal(4));
    EXPECT_EQ(orchard_set(engine, x, 1), ORCHARD_BAD_HANDLE);
    EXPECT_EQ(orchard_pump(engine), ORCHARD_BAD_HANDLE);
    EXPECT_EQ(orchard_destroy(engine), ORCHARD_BAD_HANDLE);
  }
  for (const orchard_port port : {0U, foreign, x + 1})
    EXPECT_EQ(orchard_set(rig.engine, port, 1), ORCHARD_BAD_HANDLE);
  EXPECT_EQ(orchard_spawn(rig.engine, 0, nullptr, nullptr), ORCHARD_BAD_HANDLE);
  EXPECT_EQ(orchard_voice_stop(rig.engine, 12345), ORCHARD_BAD_HANDLE);

  rig.load(steady("5"));
  EXPECT_EQ(orchard_set(rig.engine, x, 1), ORCHARD_OK);
  rig.load(csd("instr 1\nendin"));
  EXPECT_EQ(orchard_set(rig.engine, x, 1), ORCHARD_BAD_HANDLE);
}

TEST(CApi, BadArgumentsAndAFullQueueAreErrors) {
  CRig rig;
  rig.load(steady());
  const orchard_port x = rig.port("x");
  orchard_info unsized{};
  for (const orchard_status status :
       {orchard_get_info(rig.engine, &unsized), orchard_load(rig.engine, nullptr),
        orchard_send(rig.engine, nullptr), orchard_set(rig.engine, x, NAN),
        orchard_trigger(rig.engine, x), orchard_create(nullptr, nullptr),
        orchard_process(rig.engine, nullptr, 0, nullptr, 2, 8)}) {
    EXPECT_EQ(status, ORCHARD_BAD_ARGUMENT);
  }
  int queued = 0;
  while (orchard_set(rig.engine, x, queued * 1e-5) == ORCHARD_OK) ++queued;
  EXPECT_EQ(orchard_set(rig.engine, x, 0), ORCHARD_FULL);
  EXPECT_FLOAT_EQ(rig.run(1000)[0][999], static_cast<float>(queued - 1) * 1e-5F);
}

TEST(Voices, OneShotsStartWithTheirOwnValuesAndFreeThemselves) {
  CRig rig;
  const orchard_pool pool = rig.add_pool(steady("0.01"), 4);
  rig.run(1000);
  for (int round = 0; round < 10; ++round) {
    const Voices voices{rig.spawn(pool, 0.125), rig.spawn(pool, 0.5)};
    EXPECT_EQ(rig.run(100)[1], Signal(100, 0.625));
    ok(orchard_voice_set(rig.engine, voices[0], rig.port("pool.x"), 0.25));
    const Signal rest = rig.run(500)[0];
    EXPECT_EQ((Signal{rest[0], rest[379], rest[380]}), (Signal{0.75, 0.75, 0}));
    EXPECT_EQ(std::exchange(rig.ended, {}), voices);
    EXPECT_EQ(orchard_voice_stop(rig.engine, voices[0]), ORCHARD_BAD_HANDLE);
  }
  EXPECT_EQ(rig.problems, "");
}

TEST(Voices, TheLimitStealsByPriorityAndThenByLevelWithAFade) {
  CRig rig;
  const orchard_pool pool = rig.add_pool(steady(), 3, 6);
  rig.spawn(pool, 0.0625, 1);
  rig.spawn(pool, 0.5);
  const orchard_voice quiet = rig.spawn(pool, 0.125);
  rig.run(24000);
  const orchard_voice refused = rig.spawn(pool, 1, -1);
  const orchard_voice silent = rig.spawn(pool, 0);
  const Signal out = rig.run(1000)[0];
  EXPECT_EQ(rig.ended, (Voices{refused, quiet}));
  EXPECT_NEAR(out.front(), 0.6875, 0.001);
  EXPECT_EQ(out.back(), 0.5625F);
  EXPECT_LT(largest_step(out), 0.001);
  ok(orchard_voice_stop(rig.engine, silent));
  rig.run(1000);
  EXPECT_EQ(rig.ended.back(), silent);
}

TEST(Voices, AFarVoiceIsStolenBeforeAQuieterNearOne) {
  CRig rig;
  const orchard_pool pool = rig.add_pool(steady(), 2, 3);
  const orchard_vector near{0, 0, -1};
  const orchard_vector far{0, 0, -20};
  rig.spawn(pool, 0.2, 0, &near);
  const orchard_voice distant = rig.spawn(pool, 1, 0, &far);
  rig.run(24000);
  rig.spawn(pool, 1);
  rig.run(24000);
  EXPECT_EQ(rig.ended, Voices{distant});
}

TEST(Voices, ASpawnWithNoneReadyEndsAtOnceWithAWarning) {
  CRig rig;
  const orchard_pool pool = rig.add_pool(steady(), 8, 1);
  rig.spawn(pool, 0.5);
  const orchard_voice second = rig.spawn(pool, 0.25);
  EXPECT_EQ(rig.run(1000)[0].back(), 0.5F);
  EXPECT_EQ(rig.ended, Voices{second});
  EXPECT_TRUE(has(rig.problems, "none was ready"));
}

TEST(Voices, ArePlacedAgainstTheListener) {
  for (const char* layout : {"stereo", "binaural"}) {
    CRig rig(0, layout);
    const orchard_vector right{2, 0, 0};
    const orchard_voice voice = rig.spawn(rig.add_pool(tone(), 1), 2000, 0, &right);
    const auto settled = [&] {
      rig.run(48000);
      const Audio audio = rig.run(4800);
      return std::pair(rms(audio[0]), rms(audio[1]));
    };
    const auto [left_ear, right_ear] = settled();
    EXPECT_GT(right_ear, 1.8 * left_ear) << layout;
    ok(orchard_set_listener(rig.engine, {0, 0, 0}, {0, 0, 1}, {0, 1, 0}));
    EXPECT_NEAR(settled().first, right_ear, 0.05 * right_ear) << layout;
    ok(orchard_voice_move(rig.engine, voice, {4, 0, 0}));
    EXPECT_NEAR(settled().first, right_ear / 2, 0.05 * right_ear) << layout;
  }
}

TEST(Voices, OneThatComesCloserRisesInPitch) {
  CRig rig;
  const orchard_vector start{0, 0, -100};
  const orchard_voice voice = rig.spawn(rig.add_pool(tone(), 1), 1000, 0, &start);
  Signal heard;
  for (int frame = 0; frame < 120; ++frame) {
    ok(orchard_voice_move(rig.engine, voice,
                          {0, 0, -100 + 34.3F * static_cast<float>(frame) / 60}));
    std::ranges::copy(rig.run(800)[0], std::back_inserter(heard));
  }
  int cycles = 0;
  for (int i = 48000; i < 96000; ++i) cycles += heard[i - 1] < 0 && heard[i] >= 0 ? 1 : 0;
  EXPECT_NEAR(cycles, 1000 / 0.9, 3);
}

TEST(Voices, APoolOfABrokenSoundIsRefusedAndALoadEndsAPool) {
  CRig rig;
  EXPECT_THROW(rig.add_pool(csd("instr 1\nout nonsense(1)\nendin"), 2), std::runtime_error);
  EXPECT_TRUE(has(orchard_last_error(), "voice.csd:"));
  const orchard_pool pool = rig.add_pool(steady(), 2);
  const orchard_voice voice = rig.spawn(pool, 1);
  rig.run(100);
  rig.load(steady());
  EXPECT_EQ(orchard_voice_stop(rig.engine, voice), ORCHARD_BAD_HANDLE);
  EXPECT_EQ(orchard_spawn(rig.engine, pool, nullptr, nullptr), ORCHARD_BAD_HANDLE);
  EXPECT_EQ(rig.run(2000)[0].back(), 0.25F);
}

TEST(Ahead, IsTheSameSoundAndEventsLaterByItsLatency) {
  const auto play = [](int ahead_frames) {
    Rig rig(csd("ksmps = 16\n0dbfs = 1\ninstr 1\nout inch(1) * chnget:k(\"x\") + poscil(0.1, 440)\n"
                "endin",
                "i1 0 0.1"),
            {.offline = true, .ahead_frames = ahead_frames});
    rig.input = {noise(9000, 1)};
    rig.use_random_blocks(1);
    rig.set(1001, "x", 0.5);
    const Signal out = rig.run(9000)[0];
    const int latency = rig.engine->info().latency_frames;
    EXPECT_GE(latency, ahead_frames);
    return std::pair(Signal(out.begin() + latency, out.begin() + latency + 6000),
                     rig.frames_sent("finished").at(0) - latency);
  };
  EXPECT_EQ(play(1000), play(0));
}

}  // namespace
}  // namespace orchard::test
