#pragma once

#include <functional>
#include <memory>

#include "nodes/description.hpp"
#include "patch/patch_file.hpp"

namespace orchard {

class EventNodeBinder;
class NodeBuilder;

/// All that the engine knows of one type of node. Nothing else may test a type's name. [control]
struct NodeType {
  /// Where the type comes from, by which the palette groups them.
  enum class Origin { core, device, library };

  NodeDescription description;

  /// Reads the node's options and files from the builder, and gives it the result.
  std::function<Result<void>(NodeBuilder&)> build;

  Origin origin = Origin::core;

  /// Its nodes may run Csound, and so are made anew when `fast` changes.
  bool runs_csound = false;

  /// Its nodes run one Csound opcode with the arguments that the patch gives, unchecked.
  bool runs_opcode = false;

  /// Its nodes give the clock that others follow when none is wired to them.
  bool leads_clock = false;

  /// How many copies of its file a node plays at once, if that is not 1. The limits count each.
  std::size_t (*count_copies)(const NodeSpec&) = nullptr;

  /// For a type whose options and values may name files, which are found from the patch's folder.
  void (*visit_file_names)(NodeSpec&, const Renamer&) = nullptr;

  /// For a `nodes::EventNode`. Once every node has been made, this links one to the ports that its
  /// options name, and returns its material.
  std::shared_ptr<const void> (*bind)(EventNodeBinder&) = nullptr;
};

// The engine's own types, each defined in the folder types/. registry.cpp lists those that a patch
// can name.
namespace types {

const NodeType& csd();
const NodeType& patch();
const NodeType& opcode();
const NodeType& voices();
const NodeType& feedback();
const NodeType& transport();
const NodeType& pattern();
const NodeType& tracker();
const NodeType& notation();

/// Stands for every name that is not registered: it plays the library's file of that name.
const NodeType& library_sound();

/// A patch's "map" and "cues", which are made from the patch's own options.
const NodeType& controller_map();
const NodeType& cue_list();

/// A patch's `input` and `output`. Those of the outermost patch lead to the host, and those of an
/// inner patch only pass audio on.
const NodeType& host_input();
const NodeType& host_output();
const NodeType& inner_edge();

NodeType device(DeviceType type);

}  // namespace types
}  // namespace orchard
