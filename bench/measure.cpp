#include "measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace orchard::bench {

double seconds_of(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

std::vector<double> median_seconds(const std::vector<TimedRun>& sides, int rounds) {
  std::vector<std::vector<double>> times(sides.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t turn = 0; turn < sides.size(); ++turn) {
      const std::size_t side = (turn + round) % sides.size();
      times[side].push_back(sides[side]());
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& all : times) {
    std::ranges::sort(all);
    medians.push_back(all[all.size() / 2]);
  }
  return medians;
}

void report(const std::string& figure, double value) {
  if (!std::isfinite(value) || value <= 0)
    throw std::runtime_error(fmt::format("the figure '{}' came out as {}", figure, value));
  fmt::print("figure {} {}\n", figure, value);
}

}  // namespace orchard::bench
