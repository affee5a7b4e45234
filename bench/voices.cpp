// Moving binaural voices through the C API. Orchard mixes them on one Ambisonic bus and decodes
// that once, while Csound's hrtfmove2 runs a pair of HRTF filters for each.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>

#include "game.hpp"

namespace orchard::bench {
namespace {

constexpr int moving_voices = 256;

std::string hrtfmove2_document() {
  std::string score;
  for (int i = 0; i < moving_voices; ++i) score += fmt::format("i1 0 3600 {}\n", 7 * i);
  return document(fmt::format(R"(instr 1
{0}aleft, aright hrtfmove2 asound, p4 + 57 * timeinsts(), 10, "{1}left.dat", "{1}right.dat", 4, 9, sr
outs aleft, aright
endin)",
                              Game::tone, "/usr/share/csound/hrtf/hrtf-48000-"),
                  score);
}

/// The two sides use different heads, paths and distance models, so their samples cannot match.
/// Instead, the ears must differ, and the ears together must hear each run of 16 tones within 8 dB
/// of the run below it. A head's response is smoother than that, and a missing run makes a
/// step of about 14 dB.
void expect_all_tones(const Output& output) {
  const Samples samples = record(output, blocks_in_second / 2);
  expect_sound(output.name, samples);
  bool ears_differ = false;
  for (std::size_t i = 0; i < samples.size(); i += 2) ears_differ |= samples[i] != samples[i + 1];
  expect(ears_differ, output.name + " gives both ears the same sound");
  const auto power_db = [&](int first_voice) {
    const double centre_hz = 200 + 7 * (first_voice + 7.5);
    return 10 * std::log10(band_power(samples, 0, centre_hz, 56) +
                           band_power(samples, 1, centre_hz, 56));
  };
  for (int first = 16; first < moving_voices; first += 16) {
    const double step_db = power_db(first) - power_db(first - 16);
    expect(std::abs(step_db) < 8,
           fmt::format("{}'s level steps by {:.0f} dB at voice {}", output.name, step_db, first));
  }
}

void measure_moving_voices() {
  constexpr int blocks = 30;
  const StockCsound csound(hrtfmove2_document());
  std::optional<Game> game;
  const double making = seconds_of([&] {
    game.emplace("3600", moving_voices, 0);
    for (int i = 0; i < moving_voices; ++i) game->spawn();
    game->process();
  });
  const auto theirs = [&] { csound.perform(blocks * block_periods); };
  const auto ours = [&] {
    for (int i = 0; i < blocks; ++i) {
      game->move();
      game->process();
    }
  };
  const auto times =
      median_seconds({[&] { return seconds_of(theirs); }, [&] { return seconds_of(ours); }}, 21);
  game->expect_voices(moving_voices);
  expect_all_tones(game->output());
  expect_all_tones(output_of(csound));
  report("csound_percent", 100 * times[0] / (blocks * Game::block_seconds));
  report("speed", times[0] / times[1]);
  report("making_ms", making * 1e3 / moving_voices);
}

/// Spawns 100 voices a second in real time, while the engine's own thread makes new ones.
void measure_spawning() {
  Game game("0.5", 64, ORCHARD_OWN_THREAD);
  std::vector<double> times;
  const auto start = std::chrono::steady_clock::now();
  for (int block = 0, spawned = 0; block < 6 * blocks_in_second; ++block) {
    const double now = block * Game::block_seconds;
    std::this_thread::sleep_until(start + std::chrono::duration<double>(now));
    for (; spawned < 100 * now; ++spawned) game.spawn();
    const double took = seconds_of([&] { game.process(); });
    if (now <= 1) continue;  // the number of voices is still growing
    times.push_back(took);
    expect_sound("Orchard", game.last_block());
  }
  // 50 sound if the pool refills as fast as it is drawn on.
  report("sounding", game.voice_count());
  std::ranges::sort(times);
  report("median_percent", 100 * times[times.size() / 2] / Game::block_seconds);
  report("worst_percent", 100 * times.back() / Game::block_seconds);
}

}  // namespace

void add_voices(Benchmarks& all) {
  all["voices/moving"] = measure_moving_voices;
  all["voices/spawning"] = measure_spawning;
}

}  // namespace orchard::bench
