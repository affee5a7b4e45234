// The node type of a single Csound opcode.
#include "core/errors.hpp"
#include "engine/node_factory.hpp"
#include "engine/opcode_node_factory.hpp"
#include "patch/opcode_spec.hpp"

namespace orchard {
namespace {

Result<void> build_opcode(NodeBuilder& builder) {
  auto spec = read_opcode_spec(builder.options(
      {"out", "in", "ranges", "duration", "name", "tables", "arrays", "start", "note", "seed"}));
  ORCHARD_TRY(spec);
  std::vector<std::filesystem::path> files;
  auto node =
      builder.registry().opcodes->make(builder.request, std::move(*spec), builder.format, files);
  for (auto& path : files) builder.built.files.emplace_back(std::move(path));
  ORCHARD_TRY(node);
  builder.add(std::move(*node));
  return {};
}

}  // namespace

const NodeType& types::opcode() {
  static const NodeType type{.description = {"opcode",
                                             "One Csound opcode.",
                                             FileKind::none,
                                             {"name", "tables", "arrays", "start", "note", "seed"}},
                             .build = build_opcode,
                             .runs_csound = true,
                             .runs_opcode = true,
                             .visit_file_names = visit_opcode_file_names};
  return type;
}

}  // namespace orchard
