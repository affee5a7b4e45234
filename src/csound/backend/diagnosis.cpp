#include "csound/backend/diagnosis.hpp"

#include <charconv>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/opcodes/cabbage.hpp"
#include "files/typing.hpp"
#include "language/syntax.hpp"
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

/// With a space for each string and comment.
std::string without_quoted(std::string_view line) {
  std::string code;
  while (!line.empty()) {
    const std::size_t quoted = quoted_length(line, false);
    code += quoted > 0 ? ' ' : line[0];
    line.remove_prefix(std::max<std::size_t>(quoted, 1));
  }
  return code;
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
  const auto lines = split(source.text(), '\n');
  for (int distance = 0; line > 0 && distance <= max_drift_lines; ++distance) {
    for (const int near : {line - distance, line + distance}) {
      if (near >= 1 && near <= std::ssize(lines) && fits(lines[near - 1])) return near;
    }
  }
  return line;
}

int nearest_line(const Source& source, int line, const std::vector<std::string>& keys) {
  return nearest_line(source, line, [&](std::string_view code) {
    const auto names = names_in(code);
    const auto present = [&](const std::string& key) { return std::ranges::count(names, key) > 0; };
    return std::ranges::all_of(keys, present);
  });
}

/// Csound numbers the files that it included by itself, and counts their lines apart.
std::optional<Place> foreign_place(std::string_view log, int line) {
  const std::string_view file = between(log, " from file ", " (");
  if (file.empty() || file == "**unknown**") return {};
  return Place{std::string(file), line};
}

Error at(const Place& place, std::string_view cause, std::string hint = {}) {
  return {std::string(trim(cause)), place.file, place.line, std::move(hint)};
}

/// Csound follows the message with the statement, its fields apart by tabs.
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
  const Place place = foreign_place(report, line)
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
  const auto echo = names_in(between(report, ">>> ", " <<<"));
  if (echo.empty() && contains(first_line(report), "unexpected NEWLINE")) {
    return nearest_line(source, line,
                        [](std::string_view code) { return !names_in(code).empty(); });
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
  // Last, since it may part a macro's arguments.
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
                      bool allow_system) {
  int line = syntax_error_line(report, document.orchestra);
  // Csound reads the 0 of this as a number, and reports no line of use.
  for (const char* spelling : {"\n0dBFS", "\n0DBFS", "\n0dBfs"}) {
    const int before = document.orchestra.find_line(spelling);
    if (before > 0 && contains(first_line(report), "INTEGER_TOKEN")) line = before + 1;
  }
  const std::string_view head = first_line(report);
  std::string cause(head.substr(0, head.find("  (token")));
  if (const auto macro = between(log, "Undefined macro: '", "'"); !macro.empty()) {
    cause = "undefined macro " + std::string(macro);
  }
  if (const auto place = foreign_place(report, line_number(report))) return at(*place, cause);

  const Place place = document.orchestra.place(line);
  const auto lines = split(document.orchestra.text(), '\n');
  const std::string_view code = line >= 1 && line <= std::ssize(lines) ? trim(lines[line - 1]) : "";
  for (const std::string& name : names_in(code)) {
    // The plugin may not be installed, and installing it would not help.
    if (!allow_system && reaches_system(name)) return refusal("the opcode " + name, place);
    if (is_missing_cabbage_opcode(name)) {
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

Error diagnose_meaning(std::string_view report, const Document& document) {
  std::string cause(first_line(report));
  if (cause.starts_with("sr = ")) {
    cause = std::string(trim(between(report, "\nerror:", "\n"))) + " (" + cause + ")";
    return at(locate(document.orchestra, 1, {"sr"}), cause);
  }
  std::vector<std::string> keys = names_in(between(cause, "'", "'"));
  if (const auto position = cause.find(", line "); position != npos) cause.erase(position);
  if (const auto found = report.find("Found: "); found != npos && cause.ends_with(':')) {
    cause += " " + std::string(first_line(report.substr(found + 7)));
    // The next line starts with the statement's own first word.
    const auto statement = names_in(between(report.substr(found), "\n ", " ..."));
    if (keys.empty() && !statement.empty()) keys = {statement.front()};
  }
  const int line = line_number(report);
  return at(foreign_place(report, line).value_or(locate(document.orchestra, line, keys)), cause);
}

/// For failures that come with no line: Csound's last words, placed by a file that they name.
Error diagnose_last_words(std::string_view log, const Source& source) {
  log = trim(log);
  const std::string_view last = log.substr(log.rfind('\n') + 1, max_quoted_bytes);
  const std::string_view name = trim(between(last, "#include'd file ", "\n"));
  const int line = name.empty() ? 0 : source.find_line(name);
  return at(source.place(line), last.empty() ? "Csound stopped with an error" : last);
}

Error diagnose(std::string_view log, const Document& document, bool allow_system) {
  if (const auto start = std::min(log.find("INIT ERROR"), log.find("PERF ERROR")); start != npos) {
    return diagnose_run(log, start, document);
  }
  if (const auto start = log.find("error:"); start != npos) {
    std::string_view report = log.substr(start);
    while (report.starts_with("error:")) report = trim(report.substr(6));
    if (!report.starts_with("syntax error")) return diagnose_meaning(report, document);
    return diagnose_syntax(report, log, document, allow_system);
  }
  return diagnose_last_words(log, document.orchestra);
}

/// A hint for the first name that is called, as `name(` or `name:a(`, and is no opcode.
std::string unknown_call_in(std::string_view code, const std::vector<std::string>& opcodes) {
  for (std::size_t at = 0; at < code.size(); ++at) {
    const std::string_view rest = code.substr(at);
    const std::string name(rest.begin(), std::ranges::find_if_not(rest, is_word));
    const bool is_plain =
        is_letter(rest[0]) && (at == 0 || !contains("$:", code.substr(at - 1, 1)));
    const std::string_view after = rest.substr(name.size());
    at += name.size();
    const bool is_called =
        after.starts_with('(') || (after.starts_with(':') && after.find('(') == 2);
    if (is_plain && is_called && !is_one_of(name, {"if", "elseif", "while", "until"}) &&
        std::ranges::count(opcodes, name) == 0) {
      return "'" + name + "' may be misspelt, or belong to a plugin that is not installed; " +
             suggest(name, opcodes);
    }
  }
  return {};
}

/// A slip of the hand in a line that Csound has refused, or nothing.
const char* slip_in(std::string_view code) {
  for (const std::string& name : names_in(code)) {
    if (name != "0dbfs" && is_one_of(to_lower(name), {"odbfs", "0dbfs"})) return zero_dbfs_hint;
  }
  // Commas between arguments may be tight too, but then no comma in the line is loose.
  const bool is_lone = std::ranges::count(code, ',') == 1;
  return has_decimal_comma(code) && (is_lone || contains(code, ", ")) ? decimal_comma_hint
                                                                      : nullptr;
}

}  // namespace

Place locate(const Source& source, int line, const std::vector<std::string>& keys) {
  return source.place(nearest_line(source, line, keys));
}

Error diagnose_orchestra(std::string_view log, const Document& document, const Context& context) {
  Error error = diagnose(log, document, context.allow_system);
  if (contains(error.cause, refusal_cause)) return error;
  if (trim(document.orchestra.text()).empty()) error.cause = "the orchestra is empty";
  // What Csound makes of `k1 = 0,5`, with no line.
  if (error.line == 0 && contains(error.cause, "more In arguments than Out")) {
    const auto lines = split(document.orchestra.text(), '\n');
    const auto found = std::ranges::find_if(lines, [](std::string_view line) {
      return contains(line, "=") && std::ranges::count(line, ',') == 1 &&
             slip_in(without_quoted(line)) != nullptr;
    });
    const int line = found != lines.end() ? static_cast<int>(found - lines.begin()) + 1 : 0;
    error = at(document.orchestra.place(line), error.cause);
  }
  const std::string code = without_quoted(document.orchestra.line_at({error.file, error.line}));
  if (const char* slip = slip_in(code)) error.hint = slip;
  if (error.cause.starts_with("syntax error")) {
    if (auto hint = unknown_call_in(code, opcode_names(context)); !hint.empty()) error.hint = hint;
  }
  return error;
}

Error diagnose_score(std::string_view log, const Document& document) {
  Error error = diagnose_last_words(log, document.score);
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
