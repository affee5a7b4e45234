#include "csound/backend/workarounds/parse_tree.hpp"

#include "csound/backend/workarounds/jump_guard.hpp"

namespace orchard::csound {

namespace {

bool is_definition(const TREE* node) { return node->value == nullptr; }

void chain(TREE* root, const std::vector<TREE*>& nodes) {
  for (TREE* node : nodes) root = root->next = node;
  root->next = nullptr;
}

}  // namespace

Result<void> check_parse_tree(const Context& context) {
  if (!context.is_known_version()) return context.unsupported("try code before it plays");
  return {};
}

std::vector<Statement> built_in_calls(const TREE& root) {
  std::vector<Statement> calls;
  const auto add = [&](const TREE* node) {
    // A label has no entry.
    const auto* entry = is_definition(node) ? nullptr : static_cast<const OENTRY*>(node->markup);
    if (entry == nullptr || entry->useropinfo != nullptr) return;
    const std::string_view name = entry->opname;
    calls.push_back({std::string(name.substr(0, name.find('.'))), {}, {}, {}, node->line});
  };
  for (const TREE* node = root.next; node != nullptr; node = node->next) {
    add(node);
    if (!is_definition(node)) continue;
    for (const TREE* inner = node->right; inner != nullptr; inner = inner->next) add(inner);
  }
  return calls;
}

bool compile_definitions(Context& context, TREE& root) {
  std::vector<TREE*> all;
  for (TREE* node = root.next; node != nullptr; node = node->next) all.push_back(node);
  // The statements outside instruments would run, so they are left out. Their variables stay.
  std::vector<TREE*> definitions = all;
  std::erase_if(definitions, [](const TREE* node) { return !is_definition(node); });
  chain(&root, definitions);
  if (!survives(context, [&] { return library()->compile_tree(context.csound, &root); }))
    return false;
  chain(&root, all);
  return true;
}

}  // namespace orchard::csound
