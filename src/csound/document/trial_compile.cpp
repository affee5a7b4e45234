#include "csound/document/trial_compile.hpp"

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "language/queries.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

// Csound keeps some memory at each compile, so the twin is made anew after this many.
constexpr std::size_t compiles_per_twin = 32;

// A new twin compiles again all the code that has been kept. The next two functions keep that list
// short.

/// Whether later code could depend on this: it may define an opcode, a macro, or a global variable
/// that is not yet in `globals`. `globals` gains the new variables.
bool may_define(std::string_view code, std::set<std::string>& globals) {
  bool defines = false;
  for (Lexer lexer(code, Dialect::orchestra); const Token token = lexer.next();) {
    if (token.is("opcode") || token.kind == TokenKind::directive || token.kind == TokenKind::macro)
      return true;
    if (token.kind == TokenKind::name && token.text.starts_with('g'))
      defines |= globals.emplace(token.text).second;
  }
  return defines;
}

/// Whether the same code has been kept already, and still means the same.
bool is_known(const std::string& code, const std::vector<TrialCompile::Code>& passed) {
  for (auto earlier = passed.size(); earlier-- > 0;) {
    const std::string& text = passed[earlier]->orchestra.text();
    if (text == code) return true;
    // A directive between the two copies may have changed a macro that they use.
    if (has_token(text, Dialect::orchestra, TokenKind::directive)) break;
  }
  return false;
}

}  // namespace

Result<TrialCompile::Code> TrialCompile::read(std::string_view text) const {
  const Document& document = program_.document();
  const bool is_trusted = program_.settings().allow_system;
  auto code = std::make_shared<Document>();
  code->name = document.name + " (live code)";
  // Csound's lexer would print a control character straight to the terminal.
  if (std::ranges::any_of(
          text, [](char c) { return static_cast<unsigned char>(c) < ' ' && !is_space(c); }))
    return fail("it holds a control character", code->name);

  Source::Search search{document.options.include_folders, is_trusted};
  search.folders.insert(search.folders.begin(), document.folders.begin(), document.folders.end());
  std::string plain(text);
  std::erase(plain, '\r');
  // Csound refuses code that is only comments and macros.
  auto source =
      Source::expand(plain + "\niorchard_end init 0", {code->name, 1}, Dialect::orchestra, search);
  ORCHARD_TRY(source);
  // The path of an #includestr comes from a macro, and so could be a URL. It is refused even in a
  // string or a comment, since a macro can change where those end.
  if (const int line = source->find_line("#includestr"); line > 0 && !is_trusted)
    return fail(refusal("#includestr", source->place(line)));
  code->orchestra = std::move(*source);
  return code;
}

Result<CodeFacts> TrialCompile::add(const Code& code) {
  if (!twin_ || ++compiles_ > compiles_per_twin + passed_.size()) {
    twin_.reset();
    compiles_ = 0;
    auto made = program_.compile();
    ORCHARD_TRY(made);
    (*made)->open_to_code();
    for (const Code& earlier : passed_) ORCHARD_TRY((*made)->try_code(*earlier));
    twin_ = std::move(*made);
  }
  auto facts = twin_->try_code(*code);
  if (!facts) {
    twin_.reset();
  } else if (may_define(code->orchestra.text(), globals_) &&
             !is_known(code->orchestra.text(), passed_)) {
    passed_.push_back(code);
  }
  return facts;
}

void TrialCompile::forget() {
  twin_.reset();
  passed_.clear();
  globals_.clear();
}

}  // namespace orchard::csound
