#pragma once

#include <map>
#include <span>

#include "engine/built_node.hpp"
#include "orchard/engine.hpp"
#include "patch/command.hpp"

// What Orchard's own hosts may ask of an engine beyond its public API. These use the patch model's
// types, which can change between releases, so the library does not export them. All are [control].
namespace orchard {

class Editor;

struct EngineInternals {
  static Editor& editor_of(const Engine& engine);
};

/// As `Engine::apply`, for a command that has been parsed or built already.
Result<void> apply_command(Engine& engine, const Command& command, Frame origin = 0);

/// Carries out commands in order, as far as the first that is refused. `done` gains 1 for each one
/// before that. The graph is laid out once for a run of them that fall due at the same frame.
Result<void> apply_commands(Engine& engine, std::span<const Command> commands, Frame origin,
                            std::size_t& done);

/// The patch as it is now, until the next edit.
const Patch& current_patch(const Engine& engine);

/// What the engine has made of one node.
struct ListedNode {
  struct ListedPort {
    Port port;  ///< under the name that the node shows it by
    PortId id;
  };

  const NodeType* type = nullptr;
  std::string type_name;
  std::vector<BuiltNode::Option> options;  ///< the options that its type has read
  Values values;                           ///< the values that its own patch sets
  std::filesystem::path file;              ///< the file that it plays, if any
  std::vector<ListedPort> ports;
  std::optional<Patch> inner;  ///< if it is an inner patch
  std::optional<Error> fault;  ///< why it is only a placeholder

  /// Null if it has no such port.
  [[nodiscard]] const ListedPort* find(std::string_view port) const;
};

/// By path, as in `outer.inner`.
using NodeList = std::map<std::string, ListedNode, std::less<>>;

/// Every node that plays, with each patch's edges, map and cues, and the nodes of inner patches.
/// A node of the patch that a cue has removed for now is listed with no ports.
NodeList list_nodes(const Engine& engine);

/// The path of `node` in the inner patch at `inside`, which is empty for the outermost patch.
std::string path_in(const std::string& inside, std::string_view node);

}  // namespace orchard
