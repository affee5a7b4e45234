#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

// Splits Csound text into tokens by the rules of Csound 6.18's preprocessors and lexers. It expands
// no macro and evaluates no #ifdef. It never allocates, so everything here is [any].
namespace orchard::csound {

enum class Dialect : std::uint8_t {
  orchestra,   ///< The only dialect with `{{ }}` strings.
  score,       ///< A score as a file holds it, where the letter `c` starts a comment too.
  live_score,  ///< Lines sent during a performance: no macros, directives or continuations.
};

/// For text in another language that has Csound's strings and its `;`, `//` and `/* */` comments,
/// such as Cabbage's widget lines. Live score lines have just those.
inline constexpr Dialect foreign_dialect = Dialect::live_score;

enum class TokenKind : std::uint8_t {
  end,           ///< The empty token after the last one.
  space,         ///< Spaces and tabs.
  newline,       ///< LF, CR LF or CR.
  continuation,  ///< A backslash that ends a line, with any `;` comment and the line's end.
  comment,       ///< Any text that Csound drops. A line comment stops before its newline.
  string,        ///< With its quotes or braces.
  name,          ///< In a score a name has no digits, so `i1` is a name and a number.
  number,        ///< Without a sign.
  directive,     ///< The keyword alone, such as `#define`.
  include_path,  ///< What follows `#include`, with its two delimiters, which may be any character.
  macro,         ///< A use of one, `$NAME` or `$NAME.`, without its arguments.
  symbol,        ///< Any other single character, or a backslash and the character that it escapes.
};

struct TextPosition {
  std::size_t offset = 0;  ///< in bytes, from 0
  int line = 1;
  int column = 1;  ///< in bytes, from 1
};

struct Token {
  TokenKind kind = TokenKind::end;
  std::string_view text;
  TextPosition start;
  /// False for a string or a block comment whose closing delimiter is missing.
  bool is_closed = true;
  /// Whether it is in a macro's body or arguments, whose meaning depends on where they are used.
  bool is_in_macro = false;

  explicit operator bool() const noexcept { return kind != TokenKind::end; }
  [[nodiscard]] std::size_t end_offset() const noexcept { return start.offset + text.size(); }

  /// Whether this is the name, number, directive or symbol that is spelt so.
  [[nodiscard]] bool is(std::string_view spelling) const noexcept {
    return kind != TokenKind::comment && text == spelling;
  }

  /// Whether it means nothing to a statement. A newline does mean something: it ends one.
  [[nodiscard]] bool is_blank() const noexcept {
    return kind == TokenKind::space || kind == TokenKind::continuation ||
           kind == TokenKind::comment;
  }
};

/// Every byte of the text is in exactly one token, whatever the text holds, and the time taken is
/// linear in its length. Tokens point into the text. A copy of a lexer can be used to look ahead.
class Lexer {
 public:
  Lexer(std::string_view text, Dialect dialect) noexcept : text_(text), dialect_(dialect) {}

  Token next() noexcept;

  /// The next token that is not blank.
  Token next_code() noexcept;

  /// The text that has not been read.
  [[nodiscard]] std::string_view rest() const noexcept { return text_.substr(position_.offset); }

  /// Passes over text that the caller has read for itself.
  void skip(std::size_t bytes) noexcept;

 private:
  /// What the tokens so far have announced, which changes how the next one is read.
  enum class Expect : std::uint8_t {
    anything,
    include_path,
    ignored_rest,  // of the line after an #include
    defined_name,
    parameters_or_body,
    tested_name,  // after #ifdef, #ifndef or #undef
    arguments,
    repeat_count,  // after a score's `{` or `r`
    counter_name,
  };

  [[nodiscard]] Token read(std::string_view rest) const noexcept;
  [[nodiscard]] Token read_expected(std::string_view rest) const noexcept;
  void note(const Token& token) noexcept;
  void note_in_definition(const Token& token) noexcept;
  void advance(std::string_view text) noexcept;
  [[nodiscard]] bool is_in_macro() const noexcept { return position_.offset < macro_end_; }

  std::string_view text_;
  Dialect dialect_;
  TextPosition position_;
  Expect expect_ = Expect::anything;
  std::size_t macro_end_ = 0;  // the offset of the `#` or `)` that ends the latest macro text
  bool is_in_parameters_ = false;
  bool starts_line_ = true;
  bool has_unclosed_call_ = false;
};

}  // namespace orchard::csound
