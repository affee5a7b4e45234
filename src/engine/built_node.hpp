#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/file_cache.hpp"
#include "engine/registry.hpp"
#include "graph/vertex.hpp"
#include "patch/patch.hpp"

namespace orchard {

namespace csound {
class CsdNode;
}

/// What a node is made from.
struct Recipe {
  std::string type;
  std::filesystem::path file;  ///< for an opcode, its patch's folder
  bool hears_input = true;
  bool fast = false;
  bool operator==(const Recipe&) const = default;
};

/// What one node of a patch has become: vertices, an inner patch, or a placeholder with its fault.
struct Part {
  Recipe recipe;
  Extras options;  ///< that were asked for; empty text for one that was absent
  std::vector<FileStamp> files;

  std::vector<std::shared_ptr<graph::Vertex>> vertices;
  std::optional<PatchFile> inner;
  std::optional<Error> fault;
  std::shared_ptr<const void> content;  ///< what a performer's options hold

  /// Whether making it again from these would give the same. It looks at files only if asked.
  [[nodiscard]] bool is_current(const Recipe& wanted, const Extras& extras,
                                bool checks_files) const;
};

/// The document that a vertex plays, or null. [control]
csound::CsdNode* document_in(const graph::Vertex& vertex);

/// The types of a patch's edges. A type from a file is trimmed, so it cannot be one of these.
inline constexpr const char* source_type = " source";
inline constexpr const char* sink_type = " sink";
inline constexpr const char* through_type = " through";

/// Makes parts, and gives every port an id that lasts as long as the engine. [control]
class NodeFactory {
 public:
  explicit NodeFactory(const Settings& settings) : registry(settings) {}

  struct Order {
    std::string path;  ///< the node's name, after those of the patches that it is in
    Recipe recipe;
    const Extras& extras;
    const Values& values;  ///< for a document's header
    bool starts;
    FileCache& file_cache;
    const Part* before = nullptr;  ///< of the same type, whose place it takes
  };

  /// If `format` has no period yet, a document gives it its own, and its rate if that is missing.
  std::shared_ptr<const Part> make(const Order& order, graph::Format& format);

  Registry registry;

 private:
  Result<void> build(const Order& order, graph::Format& format, Part& part);
  void add_vertex(const Order& order, std::unique_ptr<Node> node, const graph::Format& format,
                  Part& part, graph::Vertex::Role role = graph::Vertex::Role::inner);

  std::unordered_map<std::string, PortId> port_ids_;
};

}  // namespace orchard
