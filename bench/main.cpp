// orchard_bench [--json FILE] [GROUP]...
// Runs every group, or those named. Exits with 1 if a target is missed, and 2 if it cannot run.
#include <algorithm>
#include <iostream>

#include "files/atomic_file.hpp"
#include "measure.hpp"

namespace orchard::bench {
namespace {

struct Group {
  std::string name;
  void (*run)(Report&);
};

int run(std::vector<std::string> wanted) {
  const std::vector<Group> groups{
      {"fast", fast},          //
      {"hosting", hosting},    //
      {"plugin", plugin},      //
      {"synth", synth},        //
      {"mesh", mesh},          //
      {"opcodes", opcodes},    //
      {"voices", voices},      //
      {"threads", threads},    //
      {"dropouts", dropouts},  //
      {"size", size},          //
      {"graph", graph},        //
  };
  std::string json_path;
  if (wanted.size() >= 2 && wanted[0] == "--json") {
    json_path = wanted[1];
    wanted.erase(wanted.begin(), wanted.begin() + 2);
  }
  for (const std::string& name : wanted) {
    if (std::ranges::count(groups, name, &Group::name) > 0) continue;
    std::string message = "There is no group '" + name + "'. There are:";
    for (const Group& group : groups) message += " " + group.name;
    throw std::runtime_error(message);
  }
  Report report;
  for (const Group& group : groups) {
    if (!wanted.empty() && std::ranges::count(wanted, group.name) == 0) continue;
    report.group(group.name);
    group.run(report);
  }
  if (!json_path.empty()) must(write_file(json_path, report.json()));
  return report.has_missed() ? 1 : 0;
}

}  // namespace
}  // namespace orchard::bench

int main(int argc, char** argv) {
  try {
    return orchard::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
