// Code compiled on the control thread while a real audio thread plays. The sanitizer builds run it.
#include <array>
#include <atomic>
#include <chrono>
#include <thread>

#include "remote/wall_clock.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using namespace std::chrono_literals;

/// Plays a steady level, and prints all the time, which the compiler must not do beside it.
class LiveCoding : public ::testing::Test {
 protected:
  Result<void> compile(const std::string& text) {
    return rig.apply("{'op': 'compile', 'node': 'main', 'text': '" + text + "'}");
  }

  /// Whether the output `seen` comes to this value.
  bool sees(int value) {
    const auto deadline = std::chrono::steady_clock::now() + 20s;
    while (rig.value("seen") != value && std::chrono::steady_clock::now() < deadline) {
      rig.pump();
      std::this_thread::sleep_for(200us);
    }
    return rig.value("seen") == value;
  }

  Rig rig{csd("ksmps = 16\n0dbfs = 1\ngkseen init -1\ninstr 1\na1 = 0.5\nout a1\nprintks "
              "\"tick\\n\", 0\n"
              "chnset gkseen, \"seen\"\nendin",
              "i1 0 z"),
          {}};
  std::atomic<int> gaps = 0;
  std::jthread audio{[this](const std::stop_token& stop) {
    for (Signal out(64); !stop.stop_requested(); std::this_thread::sleep_for(100us)) {
      rig.engine->process({}, std::array{out.data()}, 64);
      gaps += std::ranges::count(out, 0.5F) == 64 ? 0 : 1;
    }
  }};
};

TEST_F(LiveCoding, EachNoteHearsTheCodeBeforeItAndNoBlockIsLost) {
  for (int step = 0; step < 40; ++step) {
    const std::string number = std::to_string(step);
    if (step % 8 == 0) {
      EXPECT_FALSE(compile("opcode Get" + number + ", i, 0\\nxout ibad\\nendop"));
    }
    must(compile("gi" + number + " = " + number));
    must(compile("opcode Get" + number + ", i, 0\\nxout gi" + number + "\\nendop"));
    must(compile("instr 2\\ngkseen init Get" + number +
                 R"(()\nendin\ninstr Bad\ni1 table 0, 77\nendin)"));
    rig.score(0, "i 2 0 0.001\ni \"Bad\" 0 1");
    ASSERT_TRUE(sees(step));
  }
  EXPECT_EQ(gaps, 0);
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST_F(LiveCoding, ReplacedOpcodesAndChannelsHoldThePerformanceAcrossRestarts) {
  for (int step = 0; step < 30; ++step) {
    const std::string number = std::to_string(step);
    if (step % 10 == 9) {
      rig.trigger(0, "play");
      ASSERT_TRUE(sees(-1));
    }
    must(compile("%word " + number));
    must(compile("@number " + number));
    must(compile(R"(opcode Get, i, 0\nxout chnget:i(\"number\") + )" + number + "\\nendop"));
    must(compile("instr 2\\ngkseen init Get()\\nendin"));
    rig.score(0, "i 2 0 0.001");
    ASSERT_TRUE(sees(2 * step));
  }
  EXPECT_EQ(rig.log(Level::error), "");
}

TEST(WallClock, KeepsItsRuleThroughJitterAndFollowsADropout) {
  constexpr osc::Time second = osc::Time{1} << 32U;
  constexpr osc::Time start = -second;  // the count turns over on the way
  WallClock clock(51200, 256);
  const auto run = [&](int from, int to, Frame lost) {
    for (Frame tick = from; tick < to; ++tick)
      clock.observe(start + tick * (second / 256), 256 + tick * 200 - lost - tick % 7 * 300);
  };
  run(0, 1000, 0);
  EXPECT_EQ(clock.frame_at(start + 10 * second), 256 + 512000);
  run(1000, 2000, 5000);
  EXPECT_EQ(clock.frame_at(start + 10 * second), 256 + 512000 - 5000);
}

}  // namespace
}  // namespace orchard::test
