// `orchard_bench NAME` runs one benchmark and prints its figures. With no name it lists them all.
// It exits with 3 if a side made the wrong sound, and with 2 if the benchmark could not run.
// run.py starts it once for each benchmark, and judges the figures.
#include <fmt/core.h>

#include <cstdio>

#include "compare.hpp"
#include "measure.hpp"

int main(int argc, char** argv) {
  using namespace orchard::bench;
  // Each line goes out at once, so a crash loses no figure, and an error is the last line printed.
  (void)std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  try {
    Benchmarks all;
    for (const auto add : {add_fast, add_hosting, add_plugin, add_synth, add_mesh, add_opcodes,
                           add_voices, add_threads, add_dropouts, add_size, add_graph}) {
      add(all);
    }
    if (argc == 1) {
      for (const auto& [name, run] : all) fmt::print("{}\n", name);
      return 0;
    }
    if (argc > 2 || !all.contains(argv[1]))
      throw std::runtime_error("Name one benchmark. With no name, this program lists them.");
    all.at(argv[1])();
    return 0;
  } catch (const WrongOutput& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 3;
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
