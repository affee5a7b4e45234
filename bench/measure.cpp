#include "measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace orchard::bench {

double seconds_of(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

std::vector<double> median_seconds(const std::vector<Trial>& trials, int rounds) {
  std::vector<std::vector<double>> times(trials.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t turn = 0; turn < trials.size(); ++turn) {
      const std::size_t which = (turn + round) % trials.size();
      times[which].push_back(trials[which]());
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& all : times) {
    std::ranges::sort(all);
    medians.push_back(all[all.size() / 2]);
  }
  return medians;
}

void Report::note(const std::string& what, double ratio) {
  fmt::print("  {:72} {:7.3f}\n", what, ratio);
}

void Report::at_most(const std::string& what, double ratio, double target) {
  judge(what, ratio, fmt::format("at most {}", target), ratio <= target);
}

void Report::at_least(const std::string& what, double ratio, double target) {
  judge(what, ratio, fmt::format("at least {}", target), ratio >= target);
}

void Report::judge(const std::string& what, double ratio, const std::string& target, bool is_met) {
  fmt::print("  {:72} {:7.3f}  {}: {}\n", what, ratio, target, is_met ? "met" : "MISSED");
  has_missed_ = has_missed_ || !is_met;
}

}  // namespace orchard::bench
