#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "language/lexer.hpp"

// Questions about Csound text that its tokens can answer. Macros are not expanded, so code counts
// even if it is in a macro that is never used or behind an #ifdef. All are [control].
namespace orchard::csound {

/// What a string token holds once Csound has removed its delimiters and decoded its escapes. Each
/// dialect has its own escapes.
std::string string_value(const Token& token, Dialect dialect);

/// Decodes the escapes that remain in a string of compiled code, given without its quotes.
std::string decode_escapes(std::string_view text);

/// The value of each string, in order.
std::vector<std::string> strings_in(std::string_view text, Dialect dialect);

/// The opcodes, variables, labels and keywords in orchestra code, in order.
std::vector<std::string_view> names_in(std::string_view orchestra);

/// Whether the text has a token of this kind.
bool has_token(std::string_view text, Dialect dialect, TokenKind kind);

/// The text without its comments. Every line keeps its number.
std::string without_comments(std::string_view text, Dialect dialect);

/// An `instr` or `opcode` line.
struct Definition {
  bool is_instrument = true;
  /// Numbers and names as they are written: two for `instr 1, Bass`. A name that comes from a macro
  /// is left out.
  std::vector<std::string> names;
  int line = 0;
};

/// The instruments and user-defined opcodes, in order.
std::vector<Definition> definitions_in(std::string_view orchestra);

/// Every number and name of every instrument, in order.
std::vector<std::string> instruments_in(std::string_view orchestra);

/// Whether the first statement is an `instr` line.
bool starts_with_instrument(std::string_view orchestra);

/// The lines of a score that hold anything, with continued lines joined, and without comments or
/// surrounding spaces. The first letter of each is its statement.
std::vector<std::string> score_lines(std::string_view score, Dialect dialect);

/// Whether a score has an `e` statement, which ends the performance.
bool has_end_statement(std::string_view score, Dialect dialect);

}  // namespace orchard::csound
