// What libFuzzer calls. ORCHARD_FUZZ names the target, and ORCHARD_SEEDS a folder for its seeds.
#include <algorithm>
#include <cstdint>
#include <fstream>

#include "fuzz/targets.hpp"
#include "platform/system.hpp"

namespace {

const orchard::fuzz::Target& target() {
  static const auto all = orchard::fuzz::targets();
  static const auto found =
      std::ranges::find(all, orchard::environment_variable("ORCHARD_FUZZ").value_or(""),
                        &orchard::fuzz::Target::name);
  orchard::fuzz::require(found != all.end(), "ORCHARD_FUZZ names a target");
  return *found;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const auto folder = orchard::environment_variable("ORCHARD_SEEDS");
  for (std::size_t i = 0; folder && i < target().seeds.size(); ++i)
    std::ofstream(*folder + "/seed" + std::to_string(i), std::ios::binary) << target().seeds[i];
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  target().run({reinterpret_cast<const char*>(data), size});
  return 0;
}
// NOLINTEND(readability-identifier-naming)
