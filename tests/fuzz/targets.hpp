#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Each of our parsers, with what must hold for any bytes at all. libFuzzer (scripts/fuzz) and the
// seeded tests in properties.cpp drive the same functions.
namespace orchard::fuzz {

struct Target {
  const char* name;
  /// Whether the parser took the bytes. Throws if a property does not hold.
  bool (*run)(std::string_view bytes);
  /// Good input, to start from.
  std::vector<std::string> seeds;
};

Target document_target();
Target patch_target();
Target command_target();
Target state_target();
Target sysex_target();
Target midi_target();
Target udp_target();
Target osc_target();

inline std::vector<Target> targets() {
  return {document_target(), patch_target(), command_target(), state_target(),
          sysex_target(),    midi_target(),  udp_target(),     osc_target()};
}

inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(std::string("it does not hold that ") + property);
}

inline std::string big_endian(std::size_t number) {
  std::string bytes;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift);
  return bytes;
}

}  // namespace orchard::fuzz
