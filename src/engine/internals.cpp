#include "engine/internals.hpp"

#include <algorithm>

#include "core/strings.hpp"
#include "engine/editor.hpp"

namespace orchard {
namespace {

std::vector<ListedNode::ListedPort> list_ports(const Assembly& assembly, std::string_view name,
                                               const Assembly::Entry& entry) {
  std::vector<ListedNode::ListedPort> ports;
  const bool is_inner_edge = entry.built->key.type == &types::inner_edge();
  for (const auto& [port, end] : entry.ports()) {
    // An inner patch's edge has a second port, which belongs to the patch as seen from outside.
    if (end.vertex == nullptr || (is_inner_edge && end.about().is_input() == (name == "input")))
      continue;
    ports.push_back({assembly.describe(end, port), end.vertex->ids[end.port]});
  }
  if (entry.built->inner) {
    std::ranges::stable_partition(ports, [](const ListedNode::ListedPort& one) {
      return is_one_of(one.port.name, {"in", "out"});
    });
  } else {
    // Ids go by first appearance, so a port keeps its place when new code adds others.
    std::ranges::sort(ports, {}, &ListedNode::ListedPort::id);
  }
  return ports;
}

}  // namespace

Result<void> apply_commands(Engine& engine, std::span<const Command> commands, Frame origin,
                            std::size_t& done) {
  return EngineInternals::editor_of(engine).apply(commands, origin, engine.now(), done);
}

Result<void> apply_command(Engine& engine, const Command& command, Frame origin) {
  std::size_t done = 0;
  return apply_commands(engine, {&command, 1}, origin, done);
}

const Patch& current_patch(const Engine& engine) {
  return EngineInternals::editor_of(engine).patch();
}

const ListedNode::ListedPort* ListedNode::find(std::string_view port) const {
  const auto found =
      std::ranges::find_if(ports, [&](const ListedPort& one) { return one.port.name == port; });
  return found != ports.end() ? &*found : nullptr;
}

NodeList list_nodes(const Engine& engine) {
  Editor& editor = EngineInternals::editor_of(engine);
  const Assembly& assembly = editor.assembly();
  NodeList list;
  for (const auto& [path, entry] : assembly.nodes) {
    const std::size_t dot = path.rfind('.');
    const std::string name = path.substr(dot + 1);
    const Patch& patch = dot == std::string::npos
                             ? editor.patch()
                             : assembly.nodes.at(path.substr(0, dot)).built->inner->patch;
    const NodeSpec* spec = patch.find(name);
    const BuiltNode& built = *entry.built;
    const bool is_from_library = built.key.file.empty() && !built.library_file.empty();
    list[path] = {built.key.type,
                  built.key.type_name,
                  built.options,
                  spec != nullptr ? spec->set : entry.values,
                  is_from_library ? std::filesystem::absolute(built.library_file) : built.key.file,
                  list_ports(assembly, name, entry),
                  built.inner ? std::optional(built.inner->patch) : std::nullopt,
                  built.fault};
  }
  for (const auto& spec : editor.patch().nodes()) {
    if (list.contains(spec->name)) continue;
    ListedNode& node = list[spec->name];
    node.type = &editor.registry().type(spec->type);
    node.type_name = trim(spec->type);
    node.values = spec->set;
    if (const auto sound = editor.registry().sound_of(*spec, editor.patch()))
      node.file = std::filesystem::absolute(sound->file);
    if (!spec->file.empty()) node.file = file_of(*spec, editor.patch());
  }
  return list;
}

std::string path_in(const std::string& inside, std::string_view node) {
  return (inside.empty() ? "" : inside + ".") + std::string(node);
}

}  // namespace orchard
