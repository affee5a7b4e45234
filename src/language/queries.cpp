#include "language/queries.hpp"

#include "core/strings.hpp"

namespace orchard::csound {
namespace {

constexpr std::string_view escape_letters = "abfnrtv\"\\";
constexpr std::string_view escape_meanings = "\a\b\f\n\r\t\v\"\\";

constexpr bool is_octal(char c) { return c >= '0' && c <= '7'; }

/// Takes the backslash at the front of `rest` and what it escapes, and appends their meaning.
/// `rest` is the inside of a string in double quotes, and has at least two bytes.
void take_escape(std::string_view& rest, Dialect dialect, std::string& value) {
  const char escaped = rest[1];
  std::size_t length = 2;
  if (const Token first = Lexer(rest, dialect).next(); first.kind == TokenKind::continuation) {
    length = first.text.size();
  } else if (dialect == Dialect::live_score) {
    length = escaped == '"' ? 2 : 1;
    value += rest[length - 1];
  } else if (dialect == Dialect::score) {
    const std::size_t letter = escape_letters.find(escaped);
    value += letter != std::string_view::npos ? escape_meanings[letter] : escaped;
  } else {
    // Csound's orchestra lexer passes these on to `decode_escapes`, and drops other backslashes.
    if (contains("abnrt\\", {&escaped, 1}) || is_octal(escaped)) value += '\\';
    value += escaped;
  }
  rest.remove_prefix(length);
}

/// Reads the list after `instr`, which may go on to the next line after a comma.
std::vector<std::string> read_instrument_names(Lexer& lexer) {
  std::vector<std::string> names;
  for (;;) {
    Token token = lexer.next_code();
    if (token.kind == TokenKind::newline && !names.empty()) token = lexer.next_code();
    if (token.is("+")) token = lexer.next_code();
    const bool is_literal = token.kind == TokenKind::name || token.kind == TokenKind::number;
    Token after = token;
    bool has_macro = false;
    for (; after && !after.is(",") && after.kind != TokenKind::newline; after = lexer.next_code())
      has_macro = has_macro || after.kind == TokenKind::macro;
    if (is_literal && !has_macro) names.emplace_back(token.text);
    if (!after.is(",")) return names;
  }
}

}  // namespace

std::string decode_escapes(std::string_view text) {
  std::string value;
  for (std::size_t at = 0; at < text.size(); ++at) {
    value += text[at];
    if (text[at] != '\\' || at + 1 == text.size()) continue;
    if (const auto letter = escape_letters.find(text[at + 1]); letter != std::string_view::npos) {
      value.back() = escape_meanings[letter];
      ++at;
    } else if (is_octal(text[at + 1])) {
      int code = 0;
      const std::size_t last = std::min(at + 3, text.size() - 1);
      while (at < last && is_octal(text[at + 1])) code = code * 8 + (text[++at] - '0');
      value.back() = static_cast<char>(code);
    }
  }
  return value;
}

std::string string_value(const Token& token, Dialect dialect) {
  const std::size_t delimiter = token.text.starts_with("{{") ? 2 : 1;
  std::string_view rest = token.text.substr(delimiter);
  if (token.is_closed) rest.remove_suffix(delimiter);
  if (delimiter == 2) return decode_escapes(rest);
  std::string value;
  while (!rest.empty()) {
    if (rest[0] == '\\' && rest.size() > 1) {
      take_escape(rest, dialect, value);
    } else {
      value += rest[0];
      rest.remove_prefix(1);
    }
  }
  return dialect == Dialect::orchestra ? decode_escapes(value) : value;
}

std::vector<std::string> strings_in(std::string_view text, Dialect dialect) {
  std::vector<std::string> strings;
  for (Lexer lexer(text, dialect); const Token token = lexer.next();) {
    if (token.kind == TokenKind::string) strings.push_back(string_value(token, dialect));
  }
  return strings;
}

std::vector<std::string_view> names_in(std::string_view orchestra) {
  std::vector<std::string_view> names;
  for (Lexer lexer(orchestra, Dialect::orchestra); const Token token = lexer.next();) {
    if (token.kind == TokenKind::name) names.push_back(token.text);
  }
  return names;
}

bool has_token(std::string_view text, Dialect dialect, TokenKind kind) {
  for (Lexer lexer(text, dialect); const Token token = lexer.next();) {
    if (token.kind == kind) return true;
  }
  return false;
}

std::string without_comments(std::string_view text, Dialect dialect) {
  std::string code;
  for (Lexer lexer(text, dialect); const Token token = lexer.next();) {
    if (token.kind == TokenKind::comment) {
      code.append(std::ranges::count(token.text, '\n'), '\n');
    } else {
      code += token.kind == TokenKind::continuation ? "\\\n" : token.text;
    }
  }
  return code;
}

std::vector<Definition> definitions_in(std::string_view orchestra) {
  std::vector<Definition> definitions;
  for (Lexer lexer(orchestra, Dialect::orchestra); const Token token = lexer.next();) {
    // Both words are reserved, so they need not start a line.
    if (token.is("instr")) {
      definitions.push_back({true, read_instrument_names(lexer), token.start.line});
    } else if (token.is("opcode")) {
      definitions.push_back({false, {}, token.start.line});
      if (const Token name = lexer.next_code(); name.kind == TokenKind::name)
        definitions.back().names.emplace_back(name.text);
    }
  }
  return definitions;
}

std::vector<std::string> instruments_in(std::string_view orchestra) {
  std::vector<std::string> names;
  for (const Definition& definition : definitions_in(orchestra)) {
    if (definition.is_instrument)
      names.insert(names.end(), definition.names.begin(), definition.names.end());
  }
  return names;
}

bool starts_with_instrument(std::string_view orchestra) {
  Lexer lexer(orchestra, Dialect::orchestra);
  Token token = lexer.next_code();
  while (token.kind == TokenKind::newline) token = lexer.next_code();
  return token.is("instr");
}

std::vector<std::string> score_lines(std::string_view score, Dialect dialect) {
  std::vector<std::string> lines;
  std::string line;
  Lexer lexer(score, dialect);
  for (bool has_more = true; has_more;) {
    const Token token = lexer.next();
    has_more = static_cast<bool>(token);
    if (!has_more || token.kind == TokenKind::newline) {
      if (!trim(line).empty()) lines.emplace_back(trim(line));
      line.clear();
    } else if (!token.is_blank() || token.kind == TokenKind::space || token.is_in_macro) {
      line += token.text;
    }
  }
  return lines;
}

bool has_end_statement(std::string_view score, Dialect dialect) {
  return std::ranges::any_of(score_lines(score, dialect),
                             [](const std::string& line) { return line[0] == 'e'; });
}

}  // namespace orchard::csound
