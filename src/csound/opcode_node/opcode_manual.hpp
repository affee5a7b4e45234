#pragma once

#include <string>
#include <vector>

#include "orchard/opcode.hpp"

namespace orchard::csound {

/// What Csound's manual says of one signature. It is all empty if the manual is not installed.
struct ManualEntry {
  std::string description;
  std::vector<std::string> results;
  std::vector<std::string> arguments;
};

/// An entry for each signature, from the HTML pages in `ORCHARD_CSOUND_MANUAL`, or else from where
/// Debian puts them. [control]
std::vector<ManualEntry> read_manual(const std::vector<OpcodeSignature>& signatures);

}  // namespace orchard::csound
