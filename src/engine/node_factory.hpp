#pragma once

#include <memory>
#include <string>
#include <unordered_map>

#include "engine/built_node.hpp"
#include "engine/registry.hpp"

// Everything here is [control].
namespace orchard {

/// One node that the assembler wants made.
struct NodeRequest {
  std::string path;  ///< the node's name, after those of the patches that it is in
  NodeKey key;
  const Json& options;
  const Values& values;  ///< the values that it starts with
  bool starts;           ///< it starts with no trigger on `play`
  FileCache& file_cache;
  const BuiltNode* predecessor = nullptr;  ///< the node of the same type that it replaces
};

/// Makes nodes, and gives every port an id that lasts as long as the engine.
class NodeFactory {
 public:
  explicit NodeFactory(const Settings& settings) : registry(settings) {}

  /// A node that cannot be made becomes a placeholder. If `format` has no period yet, a document
  /// sets it from its own, and sets the sample rate too if that is missing.
  std::shared_ptr<const BuiltNode> make(const NodeRequest& request, graph::Format& format);

  /// A port's id, which depends only on the node's path and the port's name, and so survives a
  /// rebuild.
  PortId port_id(const std::string& path, const std::string& port);

  Registry registry;

 private:
  std::unordered_map<std::string, PortId> port_ids_;
};

/// What a node type's `build` works with. It notes each option and file that is asked for, so that
/// the node is made anew when one of those changes, and not when any other does.
class NodeBuilder final : public DeviceSetup {
 public:
  NodeBuilder(NodeFactory& factory, const NodeRequest& its_request, graph::Format& its_format,
              BuiltNode& result);

  Result<int> integer(std::string_view name, int fallback, int min, int max) override;
  Result<int> choice(std::string_view name, const std::vector<std::string>& choices) override;
  Result<std::vector<std::vector<double>>> rows(std::string_view name) override;
  Result<std::filesystem::path> file() override;

  /// The option of this name, or null if the node does not give it.
  const Json& option(std::string_view name);

  /// All the node's options, for a parser that reads just these.
  const Json& options(std::initializer_list<const char*> names);

  /// Makes `node` a vertex of the result. Its first vertex must have all its inputs.
  graph::Vertex& add(std::unique_ptr<Node> node,
                     graph::Vertex::Role role = graph::Vertex::Role::inner);

  [[nodiscard]] const Registry& registry() const { return factory_.registry; }

  const NodeRequest& request;
  graph::Format& format;
  BuiltNode& built;

 private:
  NodeFactory& factory_;
};

}  // namespace orchard
