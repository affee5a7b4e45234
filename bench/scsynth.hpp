#pragma once

#include <memory>
#include <vector>

#include "compare.hpp"
#include "files/private_folder.hpp"

namespace orchard::bench {

/// One of a note's saws.
struct Saw {
  double pitch_ratio;
  double left_gain;
  double right_gain;
};

/// A held chord in SuperCollider's server, which renders offline and so opens no socket.
class Scsynth {
 public:
  Scsynth(const std::vector<Saw>& saws, const std::vector<double>& hertz);

  /// The time that scsynth takes for `seconds` of the chord, less its time for as much silence.
  /// The subtraction leaves out starting, stopping and writing.
  [[nodiscard]] double cost(double seconds) const;

  /// The second half of `seconds` of the chord.
  [[nodiscard]] Samples second_half(int seconds) const;

 private:
  /// Plays the OSC `bundles` into the file `output`, and returns the time that this takes.
  double render(const std::string& bundles, double seconds, const std::string& output) const;

  std::unique_ptr<PrivateFolder> folder_;
  std::string definition_;
  std::string notes_;
};

}  // namespace orchard::bench
