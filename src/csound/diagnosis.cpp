#include "csound/diagnosis.hpp"

#include <charconv>

#include "core/strings.hpp"
#include "csound/syntax.hpp"
#include "csound/trust.hpp"

namespace orchard::csound {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr int max_drift_lines = 100;

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

/// The text between `open` and the next `close`, or nothing.
std::string_view between(std::string_view text, std::string_view open, std::string_view close) {
  const std::size_t start = text.find(open);
  if (start == npos) return {};
  text.remove_prefix(start + open.size());
  return text.substr(0, text.find(close));
}

/// The names in a line of code, outside its strings and comments.
std::vector<std::string> names_in(std::string_view code) {
  std::vector<std::string> names;
  while (!code.empty()) {
    const auto word =
        static_cast<std::size_t>(std::ranges::find_if_not(code, is_word) - code.begin());
    if (word > 0) names.emplace_back(code.substr(0, word));
    code.remove_prefix(std::max<std::size_t>({1, word, quoted_length(code, false)}));
  }
  return names;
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

Error diagnose_compile(std::string_view log, std::size_t start, const Document& document,
                       bool allow_system) {
  std::string_view report = log.substr(start);
  while (report.starts_with("error:")) report = trim(report.substr(6));
  std::string cause(first_line(report));
  std::string_view key = between(cause, "(token \"", "\")");
  if (key.empty()) key = between(cause, "'", "'");
  const int line = line_number(report);
  std::vector<std::string> keys = names_in(key);

  if (cause.starts_with("sr = ")) {
    cause = std::string(trim(between(report, "\nerror:", "\n"))) + " (" + cause + ")";
    return at(locate(document.orchestra, 1, {"sr"}), cause);
  }
  if (const auto position = cause.find(", line "); position != npos) cause.erase(position);
  if (const auto found = between(report, "Found: ", "\n"); cause.ends_with(':')) {
    cause += " " + std::string(found);
    // The line after "Found" starts with the statement's own first word.
    const auto statement =
        names_in(between(report.substr(report.find("Found: ") + 1), "\n", " ..."));
    if (keys.empty() && contains(report, " ...") && !statement.empty()) keys = {statement.front()};
  }
  if (const auto macro = between(log, "Undefined macro: '", "'"); !macro.empty()) {
    cause = "undefined macro " + std::string(macro);
  }

  const Place place = foreign_place(report, line).value_or(locate(document.orchestra, line, keys));
  std::string hint;
  for (const std::string& name : names_in(document.orchestra.line_text(line))) {
    // The plugin may not be installed, and installing it would not help.
    if (!allow_system && reaches_system(name)) return refusal("the opcode " + name, place);
  }
  if (keys == std::vector<std::string>{"Odbfs"})
    hint = "0dbfs starts with a zero, not the letter O";
  if (contains(cause, "unexpected end of file")) hint = "an endin, endop or endif may be missing";
  return at(place, cause, hint);
}

/// For failures that come with no line: Csound's last words, placed by a file that they name.
Error diagnose_last_words(std::string_view log, const Source& source) {
  log = trim(log);
  const std::string_view last = log.substr(log.rfind('\n') + 1);
  const std::string_view name = trim(between(last, "#include'd file ", "\n"));
  const int line = name.empty() ? 0 : source.find_line(name);
  return at(source.place(line), last.empty() ? "Csound stopped with an error" : last);
}

}  // namespace

Place locate(const Source& source, int line, const std::vector<std::string>& keys) {
  if (keys.empty() || line < 1) return source.place(line);
  const auto lines = split(source.text(), '\n');
  for (int distance = 0; distance <= max_drift_lines; ++distance) {
    for (const int candidate : {line - distance, line + distance}) {
      if (candidate < 1 || candidate > std::ssize(lines)) continue;
      const auto names = names_in(lines[candidate - 1]);
      const auto present = [&](const std::string& key) {
        return std::ranges::count(names, key) > 0;
      };
      if (std::ranges::all_of(keys, present)) return source.place(candidate);
    }
  }
  return source.place(line);
}

Error diagnose_orchestra(std::string_view log, const Document& document, bool allow_system) {
  if (const auto start = std::min(log.find("INIT ERROR"), log.find("PERF ERROR")); start != npos) {
    return diagnose_run(log, start, document);
  }
  if (const auto start = log.find("error:"); start != npos) {
    return diagnose_compile(log, start, document, allow_system);
  }
  return diagnose_last_words(log, document.orchestra);
}

Error diagnose_score(std::string_view log, const Document& document) {
  Error error = diagnose_last_words(log, document.score);
  if (const auto reason = between(log, "score error:", "\n"); !reason.empty())
    error.cause = trim(reason);
  if (error.line == 0) {
    error.cause.insert(0, "in the score: ");
    error.line = document.score.place(1).line;
  }
  return error;
}

}  // namespace orchard::csound
