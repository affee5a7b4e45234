// Moving binaural voices through the C API, against Csound's hrtfmove2.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <thread>

#include "orchard/orchard.h"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int voice_count = 256;
constexpr int block_frames = 256;
constexpr int blocks = 30;
constexpr double block_seconds = block_frames / 48000.;
constexpr const char* source = "asound poscil 0.002, 200 + chnget:i(\"pitch\") + p4\n";

void ok(orchard_status status) {
  if (status != ORCHARD_OK) throw std::runtime_error(orchard_last_error());
}

class Game : Pinned {
 public:
  Game(const std::string& seconds, int limit, std::uint32_t flags) {
    auto config = ORCHARD_INIT(orchard_config);
    config.layout = "binaural";
    config.flags = flags;
    ok(orchard_create(&config, &engine_));
    const std::string text =
        document(fmt::format("instr 1\n{}out asound\nendin", source), "i1 0 " + seconds + " 0");
    ok(orchard_add_file(engine_, "voice.csd", text.data(), text.size()));
    const orchard_pool_config pool{sizeof pool, limit, 0, "pool", "voice.csd"};
    ok(orchard_add_pool(engine_, &pool, &pool_));
    ok(orchard_find_port(engine_, "pool.pitch", &pitch_));
    ok(orchard_find_port(engine_, "pool.voices", &count_));
  }
  ~Game() { orchard_destroy(engine_); }

  void spawn() {
    const orchard_vector position = place(voices_.size());
    const orchard_start_value pitch{pitch_, 7. * static_cast<double>(voices_.size())};
    const orchard_spawn_config config{sizeof config, 0, &position, &pitch, 1};
    ok(orchard_spawn(engine_, pool_, &config, &voices_.emplace_back()));
  }

  /// Every voice moves before every block.
  void move() {
    for (std::size_t i = 0; i < voices_.size(); ++i)
      ok(orchard_voice_move(engine_, voices_[i], place(i)));
  }

  void process() {
    ok(orchard_process_interleaved(engine_, nullptr, 0, out_.data(), 2, block_frames));
    seconds_ += static_cast<float>(block_seconds);
  }

  void expect_voices(double least) const {
    double count = 0;
    ok(orchard_get(engine_, count_, &count));
    if (count < least || out_[0] == 0)
      throw std::runtime_error(fmt::format("only {} voices are sounding", count));
  }

 private:
  /// Each circles the listener on a path that is off centre, so its distance changes too.
  [[nodiscard]] orchard_vector place(std::size_t voice) const {
    const float angle = seconds_ + static_cast<float>(voice);
    return {2 + 5 * std::sin(angle), 1, 5 * std::cos(angle)};
  }

  orchard_engine engine_ = 0;
  orchard_pool pool_ = 0;
  orchard_port pitch_ = 0;
  orchard_port count_ = 0;
  std::vector<orchard_voice> voices_;
  std::array<float, 2 * block_frames> out_{};
  float seconds_ = 0;
};

std::string hrtfmove2() {
  std::string score;
  for (int i = 0; i < voice_count; ++i) score += fmt::format("i1 0 3600 {}\n", 7 * i);
  return document(fmt::format(R"(instr 1
{0}aleft, aright hrtfmove2 asound, p4 + 57 * timeinsts(), 10, "{1}left.dat", "{1}right.dat", 4, 9, sr
outs aleft, aright
endin)",
                              source, "/usr/share/csound/hrtf/hrtf-48000-"),
                  score);
}

void compare(Report& report) {
  const StockCsound csound(hrtfmove2());
  Game game("3600", voice_count, 0);
  for (int i = 0; i < voice_count; ++i) game.spawn();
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
  report.table(fmt::format("256 moving binaural voices, cost against hrtfmove2 ({:.0f}% of a core)",
                           100 * times[0] / (blocks * block_seconds)));
  report.at_most("a pool of voices", times[1] / times[0], 0.2);
}

/// In real time, with the engine's own thread making new voices meanwhile.
void spawn_steadily(Report& report) {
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
  report.table("100 spawns a second of half a second each, as a share of a block's time");
  report.note("the median block", times[times.size() / 2] / block_seconds);
  report.note("the worst block", times.back() / block_seconds);
  report.note("the worst block against the median", times.back() / times[times.size() / 2]);
}

}  // namespace

void voices(Report& report) {
  compare(report);
  spawn_steadily(report);
}

}  // namespace orchard::bench
