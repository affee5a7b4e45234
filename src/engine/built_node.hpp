#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/abilities.hpp"
#include "engine/file_cache.hpp"
#include "engine/node_type.hpp"
#include "graph/vertex.hpp"

namespace orchard {

/// What a node is made from, besides its options. If any of it changes, the node is made anew.
struct NodeKey {
  const NodeType* type = nullptr;
  std::string type_name = {};  ///< as the patch has it, since all library sounds share one type
  std::filesystem::path file = {};
  std::filesystem::path folder = {};  ///< its patch's, for a type with `visit_file_names`
  bool hears_input = true;
  bool fast = false;

  bool operator==(const NodeKey&) const = default;
};

/// What one node of a patch has become: vertices of the graph, an inner patch, or a placeholder
/// with its fault. It never changes, and is shared by assemblies until an edit outdates it.
struct BuiltNode {
  /// An option that the type asked for.
  struct Option {
    std::string name;
    Json value;
    bool is_given = false;
  };

  /// The channels that a document has for itself, which a patch made around it takes on.
  struct OwnFormat {
    double sample_rate = 0;
    int inputs = 0;
    int outputs = 0;
  };

  NodeKey key;
  std::vector<Option> options;
  std::vector<FileStamp> files;
  std::filesystem::path library_file;  ///< if its type is a library sound

  std::vector<std::shared_ptr<graph::Vertex>> vertices;
  std::optional<PatchFile> inner;
  std::optional<Error> fault;
  OwnFormat own_format;
  std::shared_ptr<const void> content;  ///< an event node's options, as its type has read them

  /// Whether building the node again from this key and these options would give the same result.
  /// Files are compared only if `checks_files`.
  [[nodiscard]] bool is_current(const NodeKey& wanted, const Json& wanted_options,
                                bool checks_files) const;

  /// The node's interface of this type, such as `HasTables`, or null if it has none.
  template <typename Ability>
  [[nodiscard]] Ability* ability() const {
    return vertices.empty() ? nullptr : find_ability<Ability>(*vertices.front()->node);
  }
};

}  // namespace orchard
