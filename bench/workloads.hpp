#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "orchard/opcode.hpp"

// The work that more than one group does.
namespace orchard::bench {

/// A patch of `branches` chains of `length` nodes of one kind, from the input to the output.
std::string chains(int branches, int length, const std::string& node);

/// A glide into an oscillator into a filter, with the filter's settings after its input.
struct Voice {
  std::string oscillator;
  std::string filter;
  std::vector<double> settings;

  static Voice heavy() { return {"vco2", "moogladder", {2000, 0.9}}; }
  static Voice light() { return {"oscili", "tone", {2000}}; }
};

/// The same `count` voices as opcode nodes, and as notes of one instrument.
std::string patch_of(const Voice& voice, int count);
std::string document_of(const Voice& voice, int count);

/// One voice as objects, connected and started.
using VoiceObjects = std::array<std::unique_ptr<Opcode>, 3>;
VoiceObjects objects_of(const Voice& voice, const OpcodeFactory& factory);

}  // namespace orchard::bench
