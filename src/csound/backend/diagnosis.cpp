#include "csound/backend/diagnosis.hpp"

#include <charconv>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/hooks.hpp"
#include "files/typing.hpp"
#include "language/queries.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr int max_drift_lines = 100;
constexpr std::size_t max_quoted_bytes = 300;

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

/// The text between `open` and the next `close`, or nothing.
std::string_view between(std::string_view text, std::string_view open, std::string_view close) {
  const std::size_t start = text.find(open);
  if (start == npos) return {};
  text.remove_prefix(start + open.size());
  return text.substr(0, text.find(close));
}

/// The line with a space in place of each string and comment.
std::string without_quoted(std::string_view line) {
  std::string code;
  for (Lexer lexer(line, Dialect::orchestra); const Token token = lexer.next();)
    code += token.kind == TokenKind::string || token.is_blank() ? " " : token.text;
  return code;
}

/// The names, numbers and macros in a line, by which it is matched with a line of Csound's log.
std::vector<std::string> keys_in(std::string_view line) {
  std::vector<std::string> keys;
  for (Lexer lexer(line, Dialect::orchestra); const Token token = lexer.next();) {
    if (token.kind == TokenKind::name || token.kind == TokenKind::number)
      keys.emplace_back(token.text);
    if (token.kind == TokenKind::macro) keys.emplace_back(token.text.substr(1));
  }
  return keys;
}

/// The orchestra's lines without their comments, since a block comment hides lines that look like
/// code. Lines inside a `{{ }}` string stay: they may be code that was compiled while playing.
std::vector<std::string> code_lines(const Source& source) {
  const std::string code = without_comments(source.text(), Dialect::orchestra);
  const auto lines = split(code, '\n');
  return {lines.begin(), lines.end()};
}

/// The first number after "line " or "Line: ", or 0.
int line_number(std::string_view log) {
  const std::string lowered = to_lower(log);
  for (auto at = lowered.find("line"); at != npos; at = lowered.find("line", at + 1)) {
    if (at > 0 && is_word(lowered[at - 1])) continue;
    const std::size_t digits = lowered.find_first_not_of(": ", at + 4);
    if (digits == npos || digits == at + 4) continue;
    int line = 0;
    std::from_chars(&lowered[digits], lowered.data() + lowered.size(), line);
    if (line > 0) return line;
  }
  return 0;
}

/// The line nearest to `line` that `fits`, or `line` itself.
template <std::predicate<std::string_view> Fits>
int nearest_line(const Source& source, int line, Fits fits) {
  const auto lines = code_lines(source);
  for (int distance = 0; line > 0 && distance <= max_drift_lines; ++distance) {
    for (const int near : {line - distance, line + distance}) {
      if (near >= 1 && near <= std::ssize(lines) && fits(lines[near - 1])) return near;
    }
  }
  return line;
}

int nearest_line(const Source& source, int line, const std::vector<std::string>& keys) {
  return nearest_line(source, line, [&](std::string_view code) {
    const auto names = keys_in(code);
    const auto present = [&](const std::string& key) { return std::ranges::count(names, key) > 0; };
    return std::ranges::all_of(keys, present);
  });
}

/// The place of an error in a file that Csound included by itself, whose lines it counts apart.
std::optional<Place> included_file_place(std::string_view log, int line) {
  const std::string_view file = between(log, " from file ", " (");
  if (file.empty() || file == "**unknown**") return {};
  return Place{std::string(file), line};
}

Error at(const Place& place, std::string_view cause, std::string hint = {}) {
  return {std::string(trim(cause)), place.file, place.line, std::move(hint)};
}

/// The names in the failed statement, which Csound prints after its message with tabs between
/// fields.
std::vector<std::string> statement_names(std::string_view log) {
  std::vector<std::string> names;
  for (const std::string_view line : split(log, '\n')) {
    if (!contains(line, "\t")) continue;
    for (const std::string_view field : split(line.substr(line.rfind("),") + 1), '\t')) {
      const std::string_view name = field.substr(0, field.find('.'));
      if (!name.empty() && is_letter(name[0]) && std::ranges::all_of(name, is_word)) {
        names.emplace_back(name);
      }
    }
    break;
  }
  return names;
}

Error diagnose_run(std::string_view log, std::size_t start, const Document& document) {
  const std::string_view report = log.substr(start);
  const std::string_view head = first_line(report);
  const int line = line_number(head);
  std::string cause(head);
  if (line > 0) {
    const std::string position = " line " + std::to_string(line);
    if (const auto found = cause.find(position); found != npos) cause.erase(found, position.size());
  }
  // A table's generator says why just before, and the opcode then says only that it failed.
  if (const auto table = log.substr(0, start).rfind("ftable "); table != npos) {
    const std::string_view reason = first_line(log.substr(table));
    if (contains(reason, ": ")) cause += " (" + std::string(reason) + ")";
  }
  const Place place = included_file_place(report, line)
                          .value_or(locate(document.orchestra, line, statement_names(report)));
  return at(place, cause, contains(cause, refusal_cause) ? refusal_hint : "");
}

/// Csound's line for a syntax error, and its copy of that line, are wrong for two kinds of token.
int syntax_error_line(std::string_view report, const Source& source) {
  const int line = line_number(report);
  if (contains(first_line(report), "unexpected STRING_TOKEN")) {
    return nearest_line(source, line + 1,
                        [](std::string_view code) { return contains(code, "\""); });
  }
  const auto echo = keys_in(between(report, ">>> ", " <<<"));
  if (echo.empty() && contains(first_line(report), "unexpected NEWLINE")) {
    return nearest_line(source, line, [](std::string_view code) { return !keys_in(code).empty(); });
  }
  return nearest_line(source, line, echo);
}

/// Names what Csound's scanner calls only an ERROR_TOKEN.
std::optional<Error> diagnose_character(const Place& place, std::string_view line) {
  const std::string code = without_quoted(line);
  const auto is_control = [](unsigned char c) {
    return c < ' ' && !is_space(static_cast<char>(c));
  };
  if (std::ranges::any_of(code, is_control))
    return at(place, "this line holds a control character", "delete the line and type it again");
  auto first = std::ranges::find_if(code, [](unsigned char c) { return c >= 0x80 || c == '`'; });
  // An apostrophe is suspected last, since it may separate a macro's arguments.
  if (first == code.end()) first = std::ranges::find(code, '\'');
  if (first == code.end()) return {};
  const auto continues = [](unsigned char c) { return (c & 0xC0U) == 0x80; };
  const std::string stray(first, std::find_if_not(first + 1, code.end(), continues));
  return at(place,
            "the character " + stray + " is no part of Csound's language, in: " +
                std::string(line.substr(0, max_quoted_bytes)),
            is_one_of(stray, {"'", "\u2018", "\u2019"}) ? "put strings in double quotes" : "");
}

Error diagnose_syntax(std::string_view report, std::string_view log, const Document& document,
                      const Context& context) {
  int line = syntax_error_line(report, document.orchestra);
  // Csound reads the 0 of a misspelt 0dbfs as a number, and reports the wrong line.
  for (const char* spelling : {"\n0dBFS", "\n0DBFS", "\n0dBfs"}) {
    const int before = document.orchestra.find_line(spelling);
    if (before > 0 && contains(first_line(report), "INTEGER_TOKEN")) line = before + 1;
  }
  const std::string_view head = first_line(report);
  std::string cause(head.substr(0, head.find("  (token")));
  if (const auto macro = between(log, "Undefined macro: '", "'"); !macro.empty()) {
    cause = "undefined macro " + std::string(macro);
  }
  if (const auto place = included_file_place(report, line_number(report))) return at(*place, cause);

  const Place place = document.orchestra.place(line);
  const auto lines = split(document.orchestra.text(), '\n');
  const std::string_view code = line >= 1 && line <= std::ssize(lines) ? trim(lines[line - 1]) : "";
  for (const std::string& name : keys_in(code)) {
    // The opcode's plugin may be missing, but the opcode would be refused even if it were
    // installed.
    if (!context.allow_system && reaches_system(name)) return refusal("the opcode " + name, place);
    if (context.opcodes.lacks_cabbage_opcode(name)) {
      return at(place, "Cabbage's opcode " + name + " is not supported");
    }
  }
  if (contains(cause, "ERROR_TOKEN")) {
    if (auto error = diagnose_character(place, code)) return *error;
  }
  if (contains(cause, "unexpected end of file")) {
    return at(place, cause, "an endin, endop or endif may be missing");
  }
  return at(place, cause + " in: " + std::string(code.substr(0, max_quoted_bytes)),
            contains(report, "Unexpected untyped word")
                ? "an opcode here may be misspelt, or belong to a plugin that is not installed"
                : "");
}

Error diagnose_semantics(std::string_view report, const Document& document) {
  std::string cause(first_line(report));
  if (cause.starts_with("sr = ")) {
    cause = std::string(trim(between(report, "\nerror:", "\n"))) + " (" + cause + ")";
    return at(locate(document.orchestra, 1, {"sr"}), cause);
  }
  std::vector<std::string> keys = keys_in(between(cause, "'", "'"));
  if (const auto position = cause.find(", line "); position != npos) cause.erase(position);
  if (const auto found = report.find("Found: "); found != npos && cause.ends_with(':')) {
    cause += " " + std::string(first_line(report.substr(found + 7)));
    // The next line starts with the statement's own first word.
    const auto statement = keys_in(between(report.substr(found), "\n ", " ..."));
    if (keys.empty() && !statement.empty()) keys = {statement.front()};
  }
  const int line = line_number(report);
  return at(included_file_place(report, line).value_or(locate(document.orchestra, line, keys)),
            cause);
}

/// For a failure that comes with no line number. Gives the log's last line, placed at the #include
/// of any file that it names.
Error diagnose_last_line(std::string_view log, const Source& source) {
  log = trim(log);
  const std::string_view last = log.substr(log.rfind('\n') + 1, max_quoted_bytes);
  const std::string_view name = trim(between(last, "#include'd file ", "\n"));
  const int line = name.empty() ? 0 : source.find_line(name);
  return at(source.place(line), last.empty() ? "Csound stopped with an error" : last);
}

Error diagnose(std::string_view log, const Document& document, const Context& context) {
  if (const auto start = std::min(log.find("INIT ERROR"), log.find("PERF ERROR")); start != npos) {
    return diagnose_run(log, start, document);
  }
  if (const auto start = log.find("error:"); start != npos) {
    std::string_view report = log.substr(start);
    while (report.starts_with("error:")) report = trim(report.substr(6));
    if (!report.starts_with("syntax error")) return diagnose_semantics(report, document);
    return diagnose_syntax(report, log, document, context);
  }
  return diagnose_last_line(log, document.orchestra);
}

/// A hint for the first name that is called, as `name(` or `name:a(`, and is no opcode.
std::string unknown_call_in(std::string_view code, const std::vector<std::string>& opcodes) {
  bool follows_colon = false;
  for (Lexer lexer(code, Dialect::orchestra); const Token token = lexer.next();) {
    const bool is_rate = std::exchange(follows_colon, token.is(":"));
    if (token.kind != TokenKind::name || is_rate) continue;
    const std::string name(token.text);
    const std::string_view after = lexer.rest();
    const bool is_called =
        after.starts_with('(') || (after.starts_with(':') && after.find('(') == 2);
    if (is_called && !is_one_of(name, {"if", "elseif", "while", "until"}) &&
        std::ranges::count(opcodes, name) == 0) {
      return "'" + name + "' may be misspelt, or belong to a plugin that is not installed; " +
             suggest(name, opcodes);
    }
  }
  return {};
}

/// A hint for a likely typing mistake in a line that Csound has refused, or null.
const char* typo_hint(std::string_view code) {
  bool follows_zero = false;
  for (Lexer lexer(code, Dialect::orchestra); const Token token = lexer.next();) {
    // Unless 0dbfs is in lower case, its zero is read as a number.
    const std::string name = token.kind == TokenKind::name ? to_lower(token.text) : "";
    if (name == "odbfs" || (name == "dbfs" && follows_zero)) return zero_dbfs_hint;
    follows_zero = token.is("0");
  }
  // A comma between two digits may only separate arguments. It is suspect if it is the line's only
  // comma, or if others have a space after them.
  const bool is_lone = std::ranges::count(code, ',') == 1;
  return has_decimal_comma(code) && (is_lone || contains(code, ", ")) ? decimal_comma_hint
                                                                      : nullptr;
}

}  // namespace

Place locate(const Source& source, int line, const std::vector<std::string>& keys) {
  return source.place(nearest_line(source, line, keys));
}

Error diagnose_orchestra(std::string_view log, const Document& document, const Context& context) {
  Error error = diagnose(log, document, context);
  if (contains(error.cause, refusal_cause)) return error;
  if (trim(document.orchestra.text()).empty()) error.cause = "the orchestra is empty";
  // Csound says this of `k1 = 0,5`, and gives no line.
  if (error.line == 0 && contains(error.cause, "more In arguments than Out")) {
    const auto lines = code_lines(document.orchestra);
    const auto found = std::ranges::find_if(lines, [](std::string_view line) {
      return contains(line, "=") && std::ranges::count(line, ',') == 1 &&
             typo_hint(without_quoted(line)) != nullptr;
    });
    const int line = found != lines.end() ? static_cast<int>(found - lines.begin()) + 1 : 0;
    error = at(document.orchestra.place(line), error.cause);
  }
  const std::string code = without_quoted(document.orchestra.line_at({error.file, error.line}));
  if (const char* typo = typo_hint(code)) error.hint = typo;
  if (error.cause.starts_with("syntax error")) {
    if (auto hint = unknown_call_in(code, opcode_names(context)); !hint.empty()) error.hint = hint;
  }
  return error;
}

Error diagnose_score(std::string_view log, const Document& document) {
  Error error = diagnose_last_line(log, document.score);
  if (const auto reason = between(log, "score error:", "\n"); !reason.empty())
    error.cause = trim(reason);
  if (error.cause.starts_with("error: ")) error.cause.erase(0, 7);
  if (error.line == 0) {
    error.cause.insert(0, "in the score: ");
    error.line = document.score.place(1).line;
  }
  return error;
}

}  // namespace orchard::csound
