#pragma once

#include <memory>
#include <vector>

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
  Scsynth(const std::vector<Saw>& saws, const std::vector<double>& hertz, int period_frames);

  /// The time that it takes for `seconds` of the chord, less that for as much silence. That leaves
  /// out starting, stopping and writing.
  [[nodiscard]] double cost(double seconds) const;

  /// The mean square of the left channel, over the second half of `seconds`.
  [[nodiscard]] double power(double seconds) const;

 private:
  double render(const std::string& opening, double seconds, const std::string& output) const;

  std::unique_ptr<PrivateFolder> folder_;
  int period_frames_;
  std::string definition_;
  std::string notes_;
};

}  // namespace orchard::bench
