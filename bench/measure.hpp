#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "orchard/error.hpp"
#include "report.hpp"

namespace orchard::bench {

template <typename T>
T must(Result<T> result) {
  if (!result) throw std::runtime_error(to_string(result.error()));
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

/// The seconds that `work` takes.
double seconds_of(const std::function<void()>& work);

/// One side of a comparison: it does its work once, and returns the seconds that count.
using Trial = std::function<double()>;

/// Runs the trials in turn, `rounds` times, so that all meet the same machine. Gives each one's
/// median. Google Benchmark is not used because it cannot pair its runs like this.
std::vector<double> median_seconds(const std::vector<Trial>& trials, int rounds);

void hosting(Report& report);
void synth(Report& report);
void graph(Report& report);
void voices(Report& report);
void plugin(Report& report);
void opcodes(Report& report);
void mesh(Report& report);
void threads(Report& report);
void dropouts(Report& report);
void size(Report& report);
void fast(Report& report);

}  // namespace orchard::bench
