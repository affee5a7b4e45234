#pragma once

#include <filesystem>
#include <vector>

#include "orchard/error.hpp"

// The exports whose result is one text file. All are [control].
namespace orchard {

class Engine;

struct TextExportRequest {
  std::filesystem::path input;
  std::filesystem::path folder;  ///< It is created if it is missing.
  bool allow_system = false;
  bool fast = false;  ///< Whether an Unreal node uses the fast opcodes.
};

struct TextExport {
  std::filesystem::path path;
  std::vector<Error> warnings = {};
};

/// Writes a patch's tracker and the document that it plays as one .csd for stock Csound.
Result<TextExport> export_tracker_document(const TextExportRequest& request);

/// Writes the C++ source of a MetaSounds node that has a pin for each port of the input.
Result<TextExport> export_unreal_node(const TextExportRequest& request);

/// Fails if writing `target` would replace one of the files that `engine` has read.
Result<void> check_spares_inputs(const Engine& engine, const std::filesystem::path& target);

}  // namespace orchard
