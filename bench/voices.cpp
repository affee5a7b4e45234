// Moving binaural voices through the C API, against Csound's hrtfmove2.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "game.hpp"

namespace orchard::bench {
namespace {

constexpr int voice_count = 256;
constexpr int block_frames = Game::block_frames;
constexpr int blocks = 30;
constexpr double block_seconds = Game::block_seconds;

std::string hrtfmove2() {
  std::string score;
  for (int i = 0; i < voice_count; ++i) score += fmt::format("i1 0 3600 {}\n", 7 * i);
  return document(fmt::format(R"(instr 1
{0}aleft, aright hrtfmove2 asound, p4 + 57 * timeinsts(), 10, "{1}left.dat", "{1}right.dat", 4, 9, sr
outs aleft, aright
endin)",
                              Game::source, "/usr/share/csound/hrtf/hrtf-48000-"),
                  score);
}

/// Returns the seconds that it took to make each voice.
double compare(Report& report) {
  const StockCsound csound(hrtfmove2());
  const auto began = std::chrono::steady_clock::now();
  Game game("3600", voice_count, 0);
  for (int i = 0; i < voice_count; ++i) game.spawn();
  game.process();
  const std::chrono::duration<double> making = std::chrono::steady_clock::now() - began;
  const auto times = median_seconds(
      {[&] { return seconds_of([&] { csound.perform(blocks * block_frames / 32); }); },
       [&] {
         return seconds_of([&] {
           for (int i = 0; i < blocks; ++i) {
             game.move();
             game.process();
           }
         });
       }},
      21);
  game.expect_voices(voice_count);
  if (csoundGetSpout(csound.get())[0] == 0) throw std::runtime_error("hrtfmove2 is silent");
  report.table(fmt::format("Speed, against `hrtfmove2` ({:.0f}% of a core)",
                           100 * times[0] / (blocks * block_seconds)));
  report.at_least("256 moving binaural voices", times[0] / times[1], 5);
  report.headline("256 binaural voices", "`hrtfmove2`");
  return making.count() / voice_count;
}

/// In real time, with the engine's own thread making new voices meanwhile.
void spawn_steadily(Report& report, double making) {
  Game game("0.5", 64, ORCHARD_OWN_THREAD);
  std::vector<double> times;
  const auto start = std::chrono::steady_clock::now();
  for (int block = 0, spawned = 0; block * block_seconds < 6; ++block) {
    std::this_thread::sleep_until(start + std::chrono::duration<double>(block * block_seconds));
    for (; spawned < 100 * block * block_seconds; ++spawned) game.spawn();
    const double took = seconds_of([&] { game.process(); });
    if (block * block_seconds > 1) times.push_back(took);
  }
  game.expect_voices(48);
  std::ranges::sort(times);
  report.table("With 100 spawns a second");
  report.amount("The median block, as a share of its length",
                100 * times[times.size() / 2] / block_seconds, "%");
  report.amount("The worst block", 100 * times.back() / block_seconds, "%");
  report.amount("Making one voice, on the control thread", making * 1e3, "ms");
}

}  // namespace

void voices(Report& report) {
  const double making = compare(report);
  spawn_steadily(report, making);
}

}  // namespace orchard::bench
