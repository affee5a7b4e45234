#pragma once

#include <string>

#include "playback/player.hpp"

namespace orchard::cli {

/// Words a player's level and load for the terminal. Each call resets the player's own meters.
/// [control]
class Meters {
 public:
  /// The level and the load since the last call, for the status line.
  std::string status(Player& player);

  /// The highest level and load of the whole performance.
  std::string summary(Player& player);

 private:
  struct Sample {
    float peak = 0;
    float load = 0;
  };

  Sample take_sample(Player& player);

  Sample highest_;
};

}  // namespace orchard::cli
