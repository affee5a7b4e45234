#include "language/lexer.hpp"

#include "core/strings.hpp"

namespace orchard::csound {
namespace {

constexpr bool is_blank_byte(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool starts_name(char c) { return is_letter(c) || c == '_'; }
constexpr char byte_at(std::string_view text, std::size_t at) {
  return at < text.size() ? text[at] : '\0';
}

/// The offset of the first byte from `at` on that `belongs` refuses, or the text's size.
template <typename Predicate>
constexpr std::size_t run_end(std::string_view text, std::size_t at, Predicate belongs) {
  while (at < text.size() && belongs(text[at])) ++at;
  return at;
}

constexpr std::size_t line_end(std::string_view text, std::size_t at) {
  return run_end(text, at, [](char c) { return !is_line_end(c); });
}

Token first_bytes(TokenKind kind, std::string_view text, std::size_t length,
                  bool is_closed = true) {
  return {kind, text.substr(0, length), {}, is_closed};
}

// Each of these measures a token at the start of `text`, and gives 0 if there is no such token.

std::size_t newline_length(std::string_view text) {
  return text.starts_with("\r\n") ? 2 : is_line_end(byte_at(text, 0)) ? 1 : 0;
}

std::size_t continuation_length(std::string_view text) {
  std::size_t at = run_end(text, 1, is_blank_byte);
  if (byte_at(text, at) == ';') at = line_end(text, at);
  return is_line_end(byte_at(text, at)) ? at + newline_length(text.substr(at)) : 0;
}

std::size_t number_length(std::string_view text, bool allows_hexadecimal) {
  const auto is_hex = [](char c) { return is_digit(c) || (lower(c) >= 'a' && lower(c) <= 'f'); };
  if (allows_hexadecimal && text[0] == '0' && lower(byte_at(text, 1)) == 'x' &&
      is_hex(byte_at(text, 2))) {
    return run_end(text, 2, is_hex);
  }
  std::size_t end = run_end(text, 0, is_digit);
  if (end == 0 && !(text[0] == '.' && is_digit(byte_at(text, 1)))) return 0;
  if (byte_at(text, end) == '.') end = run_end(text, end + 1, is_digit);
  if (lower(byte_at(text, end)) != 'e') return end;
  const char sign = byte_at(text, end + 1);
  const std::size_t exponent = end + (sign == '+' || sign == '-' ? 2 : 1);
  return is_digit(byte_at(text, exponent)) ? run_end(text, exponent, is_digit) : end;
}

/// A directive need not start its line, nor be followed by a space.
std::size_t directive_length(std::string_view text) {
  const std::size_t keyword = run_end(text, 1, is_blank_byte);
  if (text.substr(keyword).starts_with("define")) return keyword + 6;
  for (const std::string_view directive : {"#includestr", "#include", "#undef", "#ifdef", "#ifndef",
                                           "#else", "#endif", "#end", "#exit"}) {
    if (text.starts_with(directive)) return directive.size();
  }
  return 0;
}

std::size_t macro_length(std::string_view text) {
  if (!starts_name(byte_at(text, 1))) return 0;
  const std::size_t end = run_end(text, 1, is_word);
  return byte_at(text, end) == '.' ? end + 1 : end;
}

/// One character of UTF-8, or one stray byte.
std::size_t character_length(std::string_view text) {
  if (static_cast<unsigned char>(text[0]) < 0xC0) return 1;
  return run_end(text.substr(0, 4), 1,
                 [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; });
}

/// A block comment or a `{{ }}` string. Neither nests.
Token delimited(TokenKind kind, std::string_view text, std::string_view closing) {
  const std::size_t end = text.find(closing, 2);
  const bool is_closed = end != std::string_view::npos;
  return first_bytes(kind, text, is_closed ? end + closing.size() : text.size(), is_closed);
}

/// A string that is still open at the end of its line ends there, unless the line is continued.
Token quoted_string(std::string_view text, bool is_preprocessed) {
  // Where the text has no further line, a search for a continuation must not be repeated.
  bool may_continue = is_preprocessed;
  std::size_t at = 1;
  while (at < text.size() && text[at] != '"' && text[at] != '\n' &&
         (text[at] != '\r' || !is_preprocessed)) {
    if (text[at] != '\\') {
      ++at;
      continue;
    }
    const std::string_view escape = text.substr(at);
    const std::size_t continued = may_continue ? continuation_length(escape) : 0;
    if (continued == 0 && byte_at(escape, run_end(escape, 1, is_blank_byte)) == ';')
      may_continue = false;
    at += std::max<std::size_t>(continued, 2);
  }
  const bool is_closed = byte_at(text, at) == '"';
  return first_bytes(TokenKind::string, text, is_closed ? at + 1 : at, is_closed);
}

/// Csound cuts out a macro's body before it looks for strings or comments in it, so only a
/// backslash can hide the closing `#`.
std::size_t macro_body_length(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size() && text[at] != '#') at += text[at] == '\\' ? 2 : 1;
  return std::min(at, text.size());
}

/// The same holds for arguments and their closing parenthesis. Gives npos if there is none.
std::size_t macro_arguments_length(std::string_view text) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && depth-- == 0) return at;
  }
  return std::string_view::npos;
}

}  // namespace

Token Lexer::next() noexcept {
  const std::string_view text =
      is_in_macro() ? rest().substr(0, macro_end_ - position_.offset) : rest();
  Token token;
  if (text.empty()) {
    token.text = text;
  } else if (position_.offset == macro_end_ && macro_end_ > 0) {
    token = first_bytes(TokenKind::symbol, text, 1);
  } else {
    if (expect_ != Expect::anything) token = read_expected(text);
    if (!token) token = read(text);
  }
  token.start = position_;
  token.is_in_macro = is_in_macro();
  advance(token.text);
  if (dialect_ != Dialect::live_score) note(token);
  return token;
}

Token Lexer::next_code() noexcept {
  Token token = next();
  while (token.is_blank()) token = next();
  return token;
}

void Lexer::skip(std::size_t bytes) noexcept { advance(rest().substr(0, bytes)); }

Token Lexer::read(std::string_view rest) const noexcept {
  const bool is_preprocessed = dialect_ != Dialect::live_score;
  const bool is_orchestra = dialect_ == Dialect::orchestra;
  // Macro text may be expanded inside a string, where a `c` is only a letter.
  const bool c_starts_comment = dialect_ == Dialect::score && !is_in_macro();
  const char first = rest[0];
  const auto take = [&](TokenKind kind, std::size_t length) {
    return length > 0 ? first_bytes(kind, rest, length)
                      : first_bytes(TokenKind::symbol, rest, character_length(rest));
  };

  if (is_blank_byte(first)) return take(TokenKind::space, run_end(rest, 1, is_blank_byte));
  if (is_digit(first) || first == '.') {
    if (is_orchestra && rest.starts_with("0dbfs")) return take(TokenKind::name, 5);
    return take(TokenKind::number, number_length(rest, dialect_ != Dialect::score));
  }
  if (first == ';' || (first == 'c' && c_starts_comment) || rest.starts_with("//"))
    return take(TokenKind::comment, line_end(rest, 0));
  if (starts_name(first)) {
    return take(TokenKind::name, run_end(rest, 1, [&](char c) {
                  return is_orchestra ? is_word(c)
                                      : starts_name(c) && (c != 'c' || !c_starts_comment);
                }));
  }
  if (is_line_end(first)) return take(TokenKind::newline, newline_length(rest));
  if (first == '"') return quoted_string(rest, is_preprocessed);
  if (rest.starts_with("/*")) return delimited(TokenKind::comment, rest, "*/");
  if (is_orchestra && rest.starts_with("{{")) return delimited(TokenKind::string, rest, "}}");
  if (is_preprocessed && first == '#') return take(TokenKind::directive, directive_length(rest));
  if (is_preprocessed && first == '$') return take(TokenKind::macro, macro_length(rest));
  if (is_preprocessed && first == '\\' && rest.size() > 1) {
    if (const std::size_t length = continuation_length(rest))
      return take(TokenKind::continuation, length);
    // A backslash hides the next character from the preprocessor, except in a macro's arguments,
    // where Csound drops it. Before a `;` it is a continuation that lacks only its next line.
    const bool is_in_arguments = is_in_macro() && byte_at(text_, macro_end_) == ')';
    if (!is_in_arguments && rest[1] != ';' && static_cast<unsigned char>(rest[1]) < 0x80)
      return take(TokenKind::symbol, 2);
  }
  return take(TokenKind::symbol, 0);
}

/// Gives the end token where the usual rules hold.
Token Lexer::read_expected(std::string_view rest) const noexcept {
  const char first = rest[0];
  if (is_blank_byte(first) || is_line_end(first)) return {};
  if (expect_ == Expect::ignored_rest)
    return first_bytes(TokenKind::comment, rest, line_end(rest, 0));
  if (expect_ == Expect::include_path) {
    const std::size_t end = run_end(rest, 1, [&](char c) { return c != first && !is_line_end(c); });
    if (byte_at(rest, end) == first) return first_bytes(TokenKind::include_path, rest, end + 1);
  }
  if (expect_ == Expect::parameters_or_body && first == '#')
    return first_bytes(TokenKind::symbol, rest, 1);
  const bool expects_name = expect_ == Expect::defined_name || expect_ == Expect::tested_name ||
                            expect_ == Expect::counter_name ||
                            (expect_ == Expect::parameters_or_body && is_in_parameters_);
  if (expects_name && starts_name(first))
    return first_bytes(TokenKind::name, rest, run_end(rest, 1, is_word));
  return {};
}

void Lexer::note(const Token& token) noexcept {
  if (token.kind == TokenKind::space) return;
  const bool started_line = starts_line_;
  starts_line_ = token.kind == TokenKind::newline;
  const Expect expected = expect_;
  expect_ = Expect::anything;

  if (token.kind == TokenKind::directive) {
    if (token.is("#include")) expect_ = Expect::include_path;
    if (token.text.ends_with("def")) expect_ = Expect::tested_name;
    if (token.text.ends_with("define")) expect_ = Expect::defined_name;
  } else if (token.kind == TokenKind::include_path) {
    expect_ = Expect::ignored_rest;
  } else if (expected == Expect::defined_name && token.kind == TokenKind::name) {
    expect_ = Expect::parameters_or_body;
    is_in_parameters_ = false;
  } else if (expected == Expect::parameters_or_body) {
    note_in_definition(token);
  } else if (expected == Expect::arguments && token.is("(")) {
    const std::size_t length = macro_arguments_length(rest());
    has_unclosed_call_ = length == std::string_view::npos;
    if (!has_unclosed_call_) macro_end_ = position_.offset + length;
  } else if (expected == Expect::repeat_count && !starts_line_) {
    expect_ = Expect::counter_name;
  } else if (token.kind == TokenKind::macro) {
    if (rest().starts_with('(') && !token.is_in_macro && !has_unclosed_call_)
      expect_ = Expect::arguments;
  } else if (dialect_ == Dialect::score && (token.is("{") || (started_line && token.is("r")))) {
    expect_ = Expect::repeat_count;
  }
}

/// Follows a #define from its name to the `#` that opens its body.
void Lexer::note_in_definition(const Token& token) noexcept {
  // Within the parentheses, a `#` separates two parameters.
  if (token.is("#") && !is_in_parameters_) {
    if (!token.is_in_macro) macro_end_ = position_.offset + macro_body_length(rest());
    return;
  }
  if (token.is("(")) is_in_parameters_ = true;
  if (is_in_parameters_ || token.is_blank() || token.kind == TokenKind::newline)
    expect_ = Expect::parameters_or_body;
  if (token.is(")")) is_in_parameters_ = false;
}

void Lexer::advance(std::string_view text) noexcept {
  for (const char c : text) {
    ++position_.offset;
    const bool ends_line = c == '\n' || (c == '\r' && byte_at(text_, position_.offset) != '\n');
    position_.line += ends_line ? 1 : 0;
    position_.column = ends_line ? 1 : position_.column + 1;
  }
}

}  // namespace orchard::csound
