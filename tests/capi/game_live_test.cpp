// The C API with each role on a thread of its own. The sanitizer builds run these.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <thread>

#include "support/c_rig.hpp"

namespace orchard::test {
namespace {

void nap() { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }

TEST(Live, AGameSpawnsAndMovesVoicesAndDestroysAPlayingEngine) {
  CRig rig(ORCHARD_OWN_THREAD, "binaural");
  const orchard_pool pool = rig.add_pool(
      csd("0dbfs = 1\ninstr 1\nout poscil(0.1, chnget:k(\"x\"))\nendin", "i1 0 0.05"), 4, 8);
  std::atomic<int> heard = 0;
  const std::jthread audio([&] {
    for (std::array<float, 256> out{};
         orchard_process_interleaved(rig.engine, nullptr, 0, out.data(), 2, 128) == ORCHARD_OK;
         nap())
      heard += out[0] != 0 ? 1 : 0;
  });
  const orchard_port x = rig.port("pool.x");
  std::vector<orchard_voice> voices;
  for (int i = 0; i < 100; ++i, nap()) {
    const orchard_vector place{static_cast<float>(i % 7), 0, -1};
    voices.push_back(rig.spawn(pool, 100 + i, i % 3, i % 4 > 0 ? &place : nullptr));
    orchard_voice_move(rig.engine, voices[i / 2 * 2], {1, 2, 3});
    orchard_voice_set(rig.engine, voices[i], x, 200);
    if (i % 5 == 0) orchard_voice_stop(rig.engine, voices[i]);
    EXPECT_EQ(orchard_set_listener(rig.engine, place, {1, 0, 0}, {0, 1, 0}), ORCHARD_OK);
    rig.poll();
  }
  for (; rig.ended.size() < voices.size(); nap()) rig.poll();
  std::ranges::sort(rig.ended);
  EXPECT_EQ(rig.ended, voices);
  EXPECT_GT(heard, 0);
  EXPECT_EQ(orchard_destroy(rig.engine), ORCHARD_OK);
}

TEST(Live, ADocumentThatStallsAheadLeavesTheMixerRunning) {
  // Opening a pipe that nobody reads waits until somebody does.
  const Folder folder;
  const std::string pipe = folder.path("pipe");
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  CRig rig(0, nullptr, 2048);
  rig.load(csd(
      "0dbfs = 1\ninstr 1\nout a(0) + 0.5\nendin\ninstr 2\ni1 fiopen \"" + pipe + "\", 2\nendin",
      "i1 0 9999\ni2 0.1 0.01"));
  const orchard_pool pool =
      rig.add_pool(csd("0dbfs = 1\ninstr 1\nout a(0) + chnget:k(\"x\")\nendin", "i1 0 9999"), 1);
  rig.spawn(pool, 0.25);
  const auto run_until = [&](float level) {
    while (rig.run(100)[0].back() != level) nap();
  };
  rig.run(24000);
  EXPECT_EQ(rig.run(24000)[0], Signal(24000, 0.25));
  EXPECT_TRUE(has(rig.problems, "fell behind"));

  const int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  run_until(0.75);
  EXPECT_EQ(orchard_destroy(rig.engine), ORCHARD_OK);
  close(reader);
}

}  // namespace
}  // namespace orchard::test
