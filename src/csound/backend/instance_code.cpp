// The members of Instance that take further code.
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/call_scope.hpp"
#include "csound/backend/diagnosis.hpp"
#include "csound/backend/instance.hpp"
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "csound/backend/workarounds/jump_guard.hpp"
#include "csound/backend/workarounds/parse_tree.hpp"
#include "language/trust.hpp"

namespace orchard::csound {

Result<void> Instance::check_live_code() const {
  ORCHARD_TRY(SharedAllocator::check(*context_));
  return check_parse_tree(*context_);
}

Result<CodeFacts> Instance::try_code(const Document& code) {
  ORCHARD_TRY(check_live_code());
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

  CodeFacts facts;
  for (const Statement& call : built_in_calls(*root)) {
    if (!context.allow_system && reaches_system(call.opcode)) {
      return fail(
          refusal("the opcode " + call.opcode, locate(code.orchestra, call.line, {call.opcode})));
    }
    facts.compiles_code |= is_compiler(call.opcode);
  }

  if (!compile_definitions(context, *root)) return failure();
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
  context_->allocator.install(*context_);
}

bool Instance::is_open_to_code() const noexcept { return context_->allocator.is_installed(); }

void Instance::queue_code(const std::string& code) {
  const CsoundCallScope call_scope;
  CSOUND* csound = context_->csound;
  context_->muted_thread = std::this_thread::get_id();
  // csoundCompileOrcAsync would overwrite the place that the audio thread jumps back to.
  if (TREE* root = library()->parse_orchestra(csound, code.c_str())) {
    library()->queue_tree(csound, root);
    library()->free_tree(csound, root);
  }
  context_->muted_thread = std::thread::id();
}

}  // namespace orchard::csound
