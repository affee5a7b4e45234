#pragma once

#include <string>
#include <vector>

#include "orchard/node.hpp"

namespace orchard {

/// What a node's "file" must be, for a type that cannot do without one.
enum class FileKind { none, sound, midi, document, patch, document_or_patch };

/// What the palette, the reference and the limits know of a node type. Its ports are not here: each
/// node declares its own, since options can change them.
struct NodeDescription {
  std::string name;
  std::string summary = {};  ///< one sentence
  FileKind file = FileKind::none;

  /// Options that the type reads, but that an editor does not offer until they are set.
  std::vector<std::string> advanced_options = {};
};

/// A native device. The options of the type are those that its factory asks for.
struct DeviceType {
  NodeDescription description;
  DeviceFactory make;
};

}  // namespace orchard
