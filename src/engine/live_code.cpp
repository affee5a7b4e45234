#include "engine/live_code.hpp"

#include "core/errors.hpp"
#include "csound/document/csd_node.hpp"

namespace orchard {

Result<void> compile_into(const Assembly& assembly, const Action& action, Frame frame) {
  const std::string& name = action.node.name;
  const auto found = assembly.members.find(name);
  if (found == assembly.members.end()) {
    std::vector<std::string> names;
    names.reserve(assembly.members.size());
    for (const auto& [path, member] : assembly.members) names.push_back(path);
    return fail("there is no node '" + name + "'", {}, 0, suggest(name, names));
  }
  const auto& vertices = found->second.part->vertices;
  auto* document = vertices.size() == 1 ? document_in(*vertices.front()) : nullptr;
  if (document == nullptr) return fail("'" + name + "' is not a Csound document");
  return document->live_code().request(std::get<std::string>(action.value), frame);
}

}  // namespace orchard
