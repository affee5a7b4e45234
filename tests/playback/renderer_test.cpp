#include "playback/renderer.hpp"

#include <numeric>

#include "core/errors.hpp"
#include "playback/c_api/c_engine_adapter.hpp"
#include "playback/engine/cpp_engine_adapter.hpp"
#include "playback/fake_engine.hpp"
#include "support/c_rig.hpp"

namespace orchard::test {
namespace {

/// Renders from and to memory, and keeps the first channel.
class MemoryHost final : public RenderHost {
 public:
  Result<void> run(EngineAdapter& engine, Renderer::Setup setup) {
    setup.endless_error = {"no end"};
    Renderer renderer(engine, must(engine.format()), *this, std::move(setup));
    while (!renderer.is_done()) ORCHARD_TRY(renderer.render_block());
    length = renderer.length();
    return {};
  }

  Result<int> read_input(std::span<float* const> channels, int frames) override {
    int count = 0;
    for (; count < frames && read_ < input.size(); ++count) channels[0][count] = input[read_++];
    std::fill(channels[0] + count, channels[0] + frames, 0.F);
    return count;
  }

  Result<void> pump() override { return on_pump(); }

  Result<void> write_output(std::span<const float* const> channels, int begin, int end) override {
    output.insert(output.end(), channels[0] + begin, channels[0] + end);
    return {};
  }

  Signal input;
  std::function<Result<void>()> on_pump = [] { return Result<void>(); };
  Signal output;
  Frame length = -1;

 private:
  std::size_t read_ = 0;
};

/// What a `FakeEngine` with no input gives.
Signal counted_to(int frames) {
  Signal signal(frames);
  std::iota(signal.begin(), signal.end(), 1.F);
  return signal;
}

/// Each rule must hold for any block size and any latency.
class RenderEnding : public ::testing::TestWithParam<std::tuple<int, int>> {
 public:
  RenderEnding() { engine.own_format.latency_frames = std::get<1>(GetParam()); }

  Result<Signal> render(Renderer::Setup setup) {
    setup.block_frames = std::get<0>(GetParam());
    return host.run(engine, std::move(setup)).map([&] { return host.output; });
  }

  FakeEngine engine;
  MemoryHost host;
};

INSTANTIATE_TEST_SUITE_P(BlocksAndLatencies, RenderEnding,
                         ::testing::Combine(::testing::Values(1, 7, 256),
                                            ::testing::Values(0, 20)));

TEST_P(RenderEnding, IsATailAfterTheSound) {
  engine.sound_frames = 100;
  EXPECT_EQ(must(render({.tail_frames = 30})), counted_to(130));
  EXPECT_EQ(host.length, 130);
}

TEST_P(RenderEnding, IsATailAfterAnInputThatEndsFirst) {
  engine.seconds_left = FakeEngine::endless;
  host.input = Signal(50, 1000);
  Signal expected = counted_to(55);
  for (float& sample : std::span(expected).first(50)) sample += 1000;
  EXPECT_EQ(must(render({.input_channels = 1, .tail_frames = 5})), expected);
  // Nothing is computed past the end, where an error might wait.
  EXPECT_EQ(engine.now, 55 + engine.own_format.latency_frames);
}

TEST_P(RenderEnding, IsWithTheSoundIfTheInputIsLonger) {
  engine.sound_frames = 40;
  host.input = Signal(900, 0);
  EXPECT_EQ(must(render({.input_channels = 1})), counted_to(40));
}

TEST_P(RenderEnding, WaitsForTheLastCommand) {
  engine.sound_frames = 10;
  must(render({.tail_frames = 5, .last_command_frame = 300}));
  EXPECT_EQ(host.output, counted_to(300));
}

TEST_P(RenderEnding, IsAtTheLimitAtTheLatest) {
  engine.seconds_left = FakeEngine::endless;
  EXPECT_EQ(must(render({.limit = 90, .tail_frames = 50, .last_command_frame = 500})),
            counted_to(90));
}

TEST_P(RenderEnding, MayComeBeforeTheLimit) {
  engine.sound_frames = 40;
  EXPECT_EQ(must(render({.limit = 900})), counted_to(40));
}

TEST_P(RenderEnding, IsExactlyAtALimitThatMustBeFilled) {
  engine.sound_frames = 40;
  EXPECT_EQ(must(render({.limit = 900, .fills_limit = true})), counted_to(900));
}

TEST_P(RenderEnding, IsRefusedForAnEndlessSoundOnceTheLastCommandIsPast) {
  engine.seconds_left = FakeEngine::endless;
  EXPECT_EQ(refusal(render({.last_command_frame = 600})), "no end");
  EXPECT_GT(engine.now, 600 + engine.own_format.latency_frames);
}

TEST_P(RenderEnding, IsAwaitedIfACommandEndsTheScore) {
  engine.seconds_left = FakeEngine::endless;
  engine.sound_frames = 700;
  EXPECT_EQ(must(render({.command_ends_score = true})), counted_to(700));
}

TEST_P(RenderEnding, IsAtTheCutoffOfAnEndlessSound) {
  engine.seconds_left = FakeEngine::endless;
  EXPECT_EQ(must(render({.tail_frames = 1, .endless_cutoff = {{300, 200}}})), counted_to(500));
}

TEST_P(RenderEnding, IsTheSameWhenTheEngineIsPolledSparsely) {
  engine.sound_frames = 5000;
  must(render({.tail_frames = 3, .polls_sparsely = true}));
  ASSERT_EQ(host.length, 5003);
  ASSERT_GE(std::ssize(host.output), host.length);
  host.output.resize(host.length);
  EXPECT_EQ(host.output, counted_to(5003));
  EXPECT_LT(engine.status_calls, 120);
}

TEST(Renderer, GivesUpAnHourAfterTheSoundShouldHaveEndedOnlyIfAskedTo) {
  const auto run = [](FakeEngine& engine, std::optional<Error> overrun_error) {
    engine.seconds_left = 10;
    engine.sound_frames = 4000 * 100;
    return MemoryHost().run(engine,
                            {.block_frames = 50, .overrun_error = std::move(overrun_error)});
  };
  FakeEngine refused;
  EXPECT_EQ(refusal(run(refused, Error{"overrun"})), "overrun");
  EXPECT_NEAR(static_cast<double>(refused.now) / 100, 3610, 1);
  FakeEngine awaited;
  must(run(awaited, {}));
  EXPECT_EQ(awaited.now, 4000 * 100);
}

TEST(Renderer, ShortensTheTailOfASoundThatEndsWithinTheLatencyUnlessToldToKeepIt) {
  for (const bool keeps_whole_tail : {false, true}) {
    FakeEngine engine;
    engine.own_format.latency_frames = 20;
    engine.sound_frames = -4;
    MemoryHost host;
    must(host.run(engine, {.tail_frames = 30, .keeps_whole_tail = keeps_whole_tail}));
    EXPECT_EQ(host.output, counted_to(keeps_whole_tail ? 30 : 26));
  }
}

TEST(Renderer, WritesNothingOfABlockWhosePumpFails) {
  FakeEngine engine;
  MemoryHost host;
  host.on_pump = [&] { return engine.now > 20 ? fail("broken") : Result<void>(); };
  EXPECT_EQ(refusal(host.run(engine, {.block_frames = 10, .limit = 100})), "broken");
  EXPECT_EQ(host.output, counted_to(20));
}

TEST(Renderer, WantsCommandsTwoPeriodsPastTheNextBlock) {
  FakeEngine engine;
  MemoryHost host;
  Renderer renderer(engine, engine.own_format, host, {.block_frames = 10, .limit = 13});
  EXPECT_EQ(renderer.command_horizon(), 10 + 8);
  must(renderer.render_block());
  EXPECT_EQ(renderer.command_horizon(), 13 + 8);
}

TEST(Renderer, EstimatesItsLengthFromWhatIsKnown) {
  FakeEngine engine;
  MemoryHost host;
  const Renderer plain(engine, engine.own_format, host, {.tail_frames = 5});
  EXPECT_EQ(plain.estimate_length({}, 2.0), 205);
  EXPECT_EQ(plain.estimate_length(50, 2.0), 55);
  EXPECT_EQ(plain.estimate_length({}, FakeEngine::endless), Renderer::never);
  const Renderer commanded(engine, engine.own_format, host, {.last_command_frame = 70});
  EXPECT_EQ(commanded.estimate_length({}, {}), 70);
}

TEST(Renderer, GivesTheSameSoundThroughBothAdapters) {
  const std::string document =
      csd("ksmps = 10\n0dbfs = 1\ninstr 1\nout upsamp(k(0.25))\nendin", "i1 0 0.1");
  Signal expected(4800, 0.25F);
  expected.resize(4900);

  Rig rig(document);
  CppEngineAdapter cpp_adapter(*rig.engine);
  MemoryHost cpp_host;
  cpp_host.on_pump = [&] {
    rig.pump();
    return Result<void>();
  };
  must(cpp_host.run(cpp_adapter, {.tail_frames = 100}));
  EXPECT_EQ(cpp_host.output, expected);

  CRig c_rig(ORCHARD_OFFLINE);
  c_rig.load(document);
  CEngineAdapter c_adapter(c_rig.engine);
  MemoryHost c_host;
  c_host.on_pump = [&] { return c_adapter.pump(); };
  must(c_host.run(c_adapter, {.tail_frames = 100, .polls_sparsely = true}));
  c_host.output.resize(c_host.length);
  EXPECT_EQ(c_host.output, expected);
}

TEST(CEngineAdapter, FailsOnAStaleHandle) {
  CEngineAdapter adapter(CRig().engine);
  EXPECT_EQ(refusal(adapter.format()), "the engine has gone");
  EXPECT_EQ(refusal(adapter.status(true)), "the engine has gone");
  EXPECT_EQ(refusal(adapter.pump()), "the engine has gone");
}

}  // namespace
}  // namespace orchard::test
