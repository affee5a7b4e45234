#pragma once

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "orchard/orchard.h"
#include "players.hpp"

namespace orchard::bench {

/// A binaural pool of tones, driven through the C API as a game would drive it.
class Game : Pinned {
 public:
  static constexpr double block_seconds = double{block_frames} / sample_rate;
  static constexpr const char* tone = "asound poscil 0.002, 200 + chnget:i(\"pitch\") + p4\n";

  Game(const std::string& seconds, int limit, std::uint32_t flags) {
    auto config = ORCHARD_INIT(orchard_config);
    config.layout = "binaural";
    config.flags = flags;
    ok(orchard_create(&config, &engine_));
    const std::string text =
        document(fmt::format("instr 1\n{}out asound\nendin", tone), "i1 0 " + seconds + " 0");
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

  /// Moves every voice to where it is now.
  void move() {
    for (std::size_t i = 0; i < voices_.size(); ++i)
      ok(orchard_voice_move(engine_, voices_[i], place(i)));
  }

  void process() {
    ok(orchard_process_interleaved(engine_, nullptr, 0, out_.data(), 2, block_frames));
    seconds_ += static_cast<float>(block_seconds);
  }

  [[nodiscard]] double voice_count() const {
    double count = 0;
    ok(orchard_get(engine_, count_, &count));
    return count;
  }

  void expect_voices(int count) const {
    expect(voice_count() == count, fmt::format("{} voices sound, not {}", voice_count(), count));
  }

  [[nodiscard]] Samples last_block() const { return {out_.begin(), out_.end()}; }

  Output output() {
    return {"Orchard", [this] {
              move();
              process();
              return last_block();
            }};
  }

 private:
  static void ok(orchard_status status) {
    if (status != ORCHARD_OK) throw std::runtime_error(orchard_last_error());
  }

  /// Each voice circles the listener on a path that is off centre, so its distance changes too.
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

}  // namespace orchard::bench
