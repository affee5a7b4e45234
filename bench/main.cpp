// Runs every benchmark, or those named on the command line. Exits with 1 if a target is missed.
#include <algorithm>
#include <iostream>
#include <span>

#include "measure.hpp"

int main(int argc, char** argv) {
  using namespace orchard::bench;
  const std::vector<std::pair<std::string, void (*)(Report&)>> all{
      {"hosting", hosting}, {"synth", synth},     {"graph", graph}, {"voices", voices},
      {"plugin", plugin},   {"opcodes", opcodes}, {"mesh", mesh}};
  const std::span wanted(argv + 1, argv + argc);
  Report report;
  try {
    for (const auto& [name, run] : all) {
      if (wanted.empty() || std::count(wanted.begin(), wanted.end(), name) > 0) run(report);
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return report.has_missed() ? 1 : 0;
}
