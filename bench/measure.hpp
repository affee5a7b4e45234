#pragma once

#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::bench {

// Every benchmark uses these, unless it says otherwise.
inline constexpr int sample_rate = 48000;
inline constexpr int period_frames = 32;
inline constexpr int block_frames = 256;
inline constexpr int block_periods = block_frames / period_frames;
inline constexpr int blocks_in_second = sample_rate / block_frames;

/// Returns the value of `result`, or throws its error.
template <typename T>
T must(Result<T> result) {
  if (!result) throw std::runtime_error(to_string(result.error()));
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

/// The seconds that `work` takes.
double seconds_of(const std::function<void()>& work);

/// One side of a comparison. It does its work once, and returns the seconds that count.
using TimedRun = std::function<double()>;

/// Runs the sides in rotating order, `rounds` times each, so that all meet the same load on the
/// machine, and returns each side's median. Google Benchmark cannot interleave its runs like this.
std::vector<double> median_seconds(const std::vector<TimedRun>& sides, int rounds);

/// Prints a figure for run.py. Call it only once the outputs have been checked. figures.py lists
/// every figure, with its target.
void report(const std::string& figure, double value);

/// The benchmarks by name. Each runs in a process of its own.
using Benchmarks = std::map<std::string, std::function<void()>>;

void add_fast(Benchmarks& all);
void add_hosting(Benchmarks& all);
void add_plugin(Benchmarks& all);
void add_synth(Benchmarks& all);
void add_mesh(Benchmarks& all);
void add_opcodes(Benchmarks& all);
void add_voices(Benchmarks& all);
void add_threads(Benchmarks& all);
void add_dropouts(Benchmarks& all);
void add_size(Benchmarks& all);
void add_graph(Benchmarks& all);

}  // namespace orchard::bench
