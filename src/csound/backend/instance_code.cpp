// The members of Instance that take further code.
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/call_scope.hpp"
#include "csound/backend/diagnosis.hpp"
#include "csound/backend/instance.hpp"
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

/// Instruments and user-defined opcodes are the only nodes at the top that have no token.
bool is_definition(const TREE* node) { return node->value == nullptr; }

/// Null for a label or a user-defined opcode.
const OENTRY* built_in(const TREE* statement) {
  const auto* entry = static_cast<const OENTRY*>(statement->markup);
  return entry != nullptr && entry->useropinfo == nullptr ? entry : nullptr;
}

Body calls_in(const std::vector<TREE*>& top) {
  Body body;
  const auto add = [&](const TREE* node) {
    if (is_definition(node) || built_in(node) == nullptr) return;
    const std::string_view name = built_in(node)->opname;
    body.statements.push_back(
        {std::string(name.substr(0, name.find('.'))), {}, {}, {}, node->line});
  };
  for (const TREE* node : top) {
    add(node);
    if (!is_definition(node)) continue;
    for (const TREE* inner = node->right; inner != nullptr; inner = inner->next) add(inner);
  }
  return body;
}

void chain(TREE* root, const std::vector<TREE*>& nodes) {
  for (TREE* node : nodes) root = root->next = node;
  root->next = nullptr;
}

}  // namespace

Result<CodeFacts> Instance::rehearse(const Document& code) {
  const CsoundCallScope call_scope;
  Context& context = *context_;
  CSOUND* csound = context.csound;
  const auto failure = [&] {
    return fail(diagnose_orchestra(context.console.recent(), code, context));
  };
  std::vector<Message> remarks;
  context.console.drain(remarks, true);
  remarks.clear();
  context.console.forget();

  const ExpansionLimit limit(context, max_orchestra_bytes);
  TREE* root = nullptr;
  const bool parsed = survives(context, [&] {
    root = library()->parse_orchestra(csound, code.orchestra.text().c_str());
    return root != nullptr ? 0 : 1;
  });
  if (!parsed) return failure();
  std::vector<TREE*> top;
  for (TREE* node = root->next; node != nullptr; node = node->next) top.push_back(node);

  CodeFacts facts;
  for (const Statement& call : calls_in(top).statements) {
    if (!context.allow_system && reaches_system(call.opcode)) {
      return fail(
          refusal("the opcode " + call.opcode, locate(code.orchestra, call.line, {call.opcode})));
    }
    facts.compiles_code |= is_compiler(call.opcode);
  }

  // The statements outside instruments would run, so they are left out. Their variables stay.
  std::vector<TREE*> definitions = top;
  std::erase_if(definitions, [](const TREE* node) { return !is_definition(node); });
  chain(root, definitions);
  if (!survives(context, [&] { return library()->compile_tree(csound, root); })) return failure();
  chain(root, top);
  library()->free_tree(csound, root);

  context.console.drain(remarks, true);
  facts.redefines_opcode = std::ranges::any_of(
      remarks, [](const Message& line) { return contains(line.what.cause, "redefined opcode"); });
  return facts;
}

void Instance::add_code(const std::string& code) {
  const CsoundCallScope call_scope;
  library()->compile_orchestra(context_->csound, code.c_str());
  context_->allocator.release();
}

void Instance::open_to_code() noexcept {
  forgives_errors_.store(true, std::memory_order_relaxed);
  context_->allocator.install(context_->csound);
}

bool Instance::is_open_to_code() const noexcept { return context_->allocator.is_installed(); }

void Instance::queue_code(const std::string& code) {
  const CsoundCallScope call_scope;
  CSOUND* csound = context_->csound;
  context_->unheard_thread = std::this_thread::get_id();
  // Not csoundCompileOrcAsync: that overwrites the audio thread's place to jump back to.
  if (TREE* root = library()->parse_orchestra(csound, code.c_str())) {
    library()->queue_tree(csound, root);
    library()->free_tree(csound, root);
  }
  context_->unheard_thread = std::thread::id();
}

}  // namespace orchard::csound
